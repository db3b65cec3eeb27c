// Shows what was read from the user's files, takes their choices, and opens the yard.

import { button, el, fill, iconButton } from "../common/dom.js";
import { json, Refusal } from "../common/server.js";
import { say } from "../common/words.js";
import { dialog } from "../desk/dialog.js";
import { about } from "../desk/exports.js";
import { afterClick, post, state } from "../desk/store.js";
import { faultsOf } from "../desk/toast.js";
import { trialView } from "./trial.js";

let session = null;

export function chooseFiles(arrival) {
  const input = el("input", { type: "file", multiple: true, onchange: () => review([...input.files], arrival) });
  input.click();
}

// While a review is open, more files join it, and one with a known name replaces its namesake.
// With an `arrival`, they list the wagons of that train, which is still to come.
export async function review(files, arrival) {
  if (!files.length) return;
  session ??= newSession(arrival);
  await session.add(files);
}

function newSession(arrival) {
  const [files, choices] = [new Map(), { tables: {}, headers: {}, arrival }];
  let [seen, latest, recalled] = [state.shift.revision, 0, undefined];
  const content = el("div.trial", {}, el("p.waiting", {}, say("open.first_reading")));
  const names = el("ul.files");
  const confirm = button(say("open.confirm"), open, { id: "confirm", className: "primary", disabled: true });
  const busy = el("span.hint", { role: "status" });

  function body(extra = {}) {
    const form = new FormData();
    for (const file of files.values()) form.append("files", file);
    form.append("choices", JSON.stringify({ ...choices, ...extra }));
    return form;
  }

  // Only the answer to the last choice is shown.
  async function show(request) {
    const own = ++latest;
    // Open stays as it is, as the click that ends the typing of a choice may be on it.
    busy.textContent = say("open.reading");
    try {
      const { trial } = await request();
      if (!trial) return box.close();
      await new Promise(afterClick);
      if (own !== latest) return undefined;
      if (!choices.reading) recalled = JSON.stringify(trial.reading);
      choices.reading = trial.reading;
      fill(content, trialView(trial, choices, read));
      confirm.disabled = !trial.yard;
    } catch (error) {
      seen = state.shift.revision;
      content.querySelector(".refusal, .waiting")?.remove();
      content.prepend(el("div.banner.fault.refusal", { role: "alert" }, el("div", {}, faultsOf(error))));
      confirm.disabled = files.size === 0 || [400, 413, 422].includes(error.status);
    } finally {
      if (own === latest) busy.textContent = "";
    }
    if (!confirm.disabled && !content.contains(document.activeElement)) confirm.focus();
    return undefined;
  }

  const read = () => show(() => json("/api/open", body()));

  function open() {
    show(() => post("/api/open", (revision) => body({ revision }), seen));
  }

  // What was remembered for the old files need not hold for the new ones.
  function readAnew() {
    if (JSON.stringify(choices.reading) === recalled) delete choices.reading;
    const remove = (name) => iconButton("cross", say("open.remove_file", { name }), () => {
      files.delete(name);
      Object.assign(choices, { tables: {}, headers: {} });
      return files.size ? show(readAnew) : box.close();
    });
    fill(names, [...files.keys()].map((name) => el("li", {}, name, remove(name))));
    return json("/api/open", body());
  }

  // Copies are kept, as the browser will not send a file again once it has changed on the disk.
  const add = (added) => show(async () => {
    const size = [...files.values(), ...added].reduce((sum, file) => sum + file.size, 0);
    if (size > about.largest_upload - 2 ** 20) throw new Refusal([say("open.too_large", { limit: about.largest_upload / 2 ** 20 - 1 })]);
    for (const file of added) {
      const bytes = await file.arrayBuffer().catch(() => Promise.reject(new Refusal([say("open.changed")])));
      files.set(file.name, new File([bytes], file.name));
    }
    return readAnew();
  });

  for (const other of document.querySelectorAll("dialog[open]")) other.close();
  const box = dialog(say("open.check"), [names, content, el("footer", {},
    button(say("open.add_files"), () => chooseFiles()), busy, button(say("cancel"), () => box.close()), confirm)], "large");
  box.addEventListener("close", () => (session = null));
  return { add };
}
