// Switches between the tables.

import { button, byId, el, fill } from "../common/dom.js";
import { say } from "../common/words.js";
import { on, state, tell } from "./store.js";
import { ruleTools } from "./rules.js";
import { trackTools } from "./tracks.js";
import { trainTools } from "./trains.js";
import { wagonsIn } from "./selection.js";
import { wagonTools } from "./wagons.js";

const TOOLS = { wagons: wagonTools, trains: trainTools, tracks: trackTools, rules: ruleTools };
const names = Object.keys(TOOLS);
const tabs = names.map((name) =>
  button([say(`tabs.${name}`), el("span.count")], () => open(name), { id: `tab-${name}`, role: "tab", "aria-controls": name }));

function open(wanted) {
  names.forEach((name, index) => {
    Object.assign(tabs[index], { ariaSelected: name === wanted, tabIndex: name === wanted ? 0 : -1 });
    byId(name).hidden = name !== wanted;
  });
  fill(byId("table-tools"), TOOLS[wanted]);
  tell("tab");
}

byId("tabs").addEventListener("keydown", ({ key, target }) => {
  const step = { ArrowRight: 1, ArrowLeft: -1 }[key];
  if (!step) return;
  const next = tabs.at((tabs.indexOf(target) + step) % tabs.length);
  next.click();
  next.focus();
});

on("shift", () => {
  const { cuts = [], trains = [], tracks = [], rules = [], limits = [] } = state.shift.yard ?? {};
  [wagonsIn(cuts), trains.length, tracks.length, rules.length + limits.length].forEach((n, index) => (tabs[index].lastChild.textContent = n));
});

for (const name of names) byId(name).setAttribute("aria-labelledby", `tab-${name}`);
fill(byId("tabs"), tabs);
open("wagons");
