// The bar at the top, with Undo and Redo.

import { button, byId, el, fill, icon } from "../common/dom.js";
import { languageChoice, say } from "../common/words.js";
import { openDialog } from "../opening/welcome.js";
import { nextShift, realTime } from "./changes.js";
import { dialog } from "./dialog.js";
import { crewLink, downloads } from "./exports.js";
import { stationSettings } from "./settings.js";
import { command, on, state } from "./store.js";
import { attempt, toast } from "./toast.js";

// `name` is "undo" or "redo".
export async function step(name) {
  const action = state.shift[name];
  if (action && (await attempt(command(name)))) toast(say(`bar.${name}ne`, { action: say(`action.${action}`) }));
}

const plain = (content, action, key, rest = {}) => button(content, action, { className: "plain", "data-key": key, ...rest });

function stepButton(name) {
  const action = state.shift[name];
  const title = action && say(`bar.${name}_what`, { action: say(`action.${action}`) });
  // Not `disabled`, which would drop the focus after the last step.
  return plain([icon(name), el("span.label", {}, say(`bar.${name}`))], () => step(name), name, { id: name, title, "data-repeats": "", ariaDisabled: !action, ariaLabel: say(`bar.${name}`) });
}

const ITEMS = {
  "bar.open": openDialog,
  "bar.settings": stationSettings,
  "bar.download": downloads,
  "bar.crew": crewLink,
  "changes.next_shift": nextShift,
};

// On a narrow screen, in place of the row of buttons.
function menu() {
  const items = Object.entries(ITEMS).map(([key, action]) => button(say(key), () => (box.close(), action())));
  const box = dialog(say("bar.menu"), el("div.menu", {}, items, languageChoice()));
}

on("shift", () => {
  const { yard } = state.shift;
  const name = yard ? yard.name || say("bar.unnamed") : say("title");
  document.title = yard?.name ? `${yard.name} · ${say("title")}` : say("title");
  fill(byId("bar"),
    yard && button(say("bar.to_plan"), () => (byId("tick") ?? byId("solve") ?? byId("plan")).focus(), { className: "skip", "data-key": "skip" }),
    el("div.group.title", {}, el("img", { src: "/static/icon.svg", alt: "" }), el("h1", {}, name)),
    yard && el("div.group", {},
      button([icon("clock"), say("bar.now", { time: yard.now })], realTime, { id: "now", "data-key": "now", title: say("dialog.time") }),
      el("span.hint", { id: "date" }, yard.date),
      stepButton("undo"), stepButton("redo")),
    yard && button(icon("menu"), menu, { id: "menu", className: "plain square", ariaLabel: say("bar.menu"), "data-key": "menu" }),
    el("nav.group", {}, yard && Object.entries(ITEMS).map(([key, action]) => plain(say(key), action, key)), languageChoice()));
});
