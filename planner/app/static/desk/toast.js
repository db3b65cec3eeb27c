// Short messages. A fault stays until it is closed, or until something succeeds.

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
  const isShown = Boolean(byId("toast").querySelector(".fault"));
  if (isShown) clear();
  return isShown;
}

export function faultsOf(error) {
  if (!(error instanceof Refusal)) throw error;
  return error.faults.map((fault) => el("p", {}, fault));
}

// Waits for a request, and shows its faults. Gives whether it succeeded.
export async function attempt(request) {
  try {
    await request;
    closeFault();
    return true;
  } catch (error) {
    clearTimeout(timer);
    const faults = el("div", {}, faultsOf(error));
    fill(byId("toast"), el("div.banner.fault", { role: "alert" }, faults, iconButton("cross", say("close"), clear)));
    return false;
  }
}
