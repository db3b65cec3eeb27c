// Short messages. A fault or a warning stays until it is closed, or until something succeeds.

import { byId, el, fill, iconButton } from "../common/dom.js";
import { Refusal } from "../common/server.js";
import { say } from "../common/words.js";

const MILLISECONDS = 3000;
let timer;

const clear = () => fill(byId("toast"));

export function toast(text) {
  clearTimeout(timer);
  fill(byId("toast"), el("p", {}, text));
  timer = setTimeout(clear, MILLISECONDS);
}

// Gives whether there was one.
export function closeFault() {
  const isShown = Boolean(byId("toast").querySelector(".banner"));
  if (isShown) clear();
  return isShown;
}

export function faultsOf(error) {
  if (!(error instanceof Refusal)) throw error;
  return error.faults.map((fault) => el("p", {}, fault));
}

function lasting(level, content) {
  clearTimeout(timer);
  fill(byId("toast"), el(`div.banner.${level}`, { role: "alert" }, el("div", {}, content), iconButton("cross", say("close"), clear)));
}

// Waits for a request, and shows its faults or warnings. Gives whether it succeeded.
export async function attempt(request) {
  try {
    const warnings = (await request)?.warnings;
    if (warnings) lasting("warning", warnings.map((text) => el("p", {}, text)));
    // A click on Plan must not sweep away the warning about the time that was typed before it.
    else if (byId("toast").querySelector(".fault")) clear();
    return true;
  } catch (error) {
    lasting("fault", faultsOf(error));
    return false;
  }
}
