// Switches between the tables.

import { button, byId, el, fill } from "../common/dom.js";
import { say } from "../common/words.js";
import { isDay } from "./day.js";
import { on, state, tell } from "./store.js";
import { ruleTools } from "./rules.js";
import { trackTools } from "./tracks.js";
import { trainTools } from "./trains.js";
import { wagonsIn } from "./selection.js";
import { wagonTools } from "./wagons.js";

const TOOLS = { wagons: wagonTools, trains: trainTools, tracks: trackTools, rules: ruleTools, day: null, chart: null };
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
  const shown = tabs.filter((tab) => !tab.hidden);
  const next = shown.at((shown.indexOf(target) + step) % shown.length);
  next.click();
  next.focus();
});

// A yard with no day has no use for the last two.
function offer() {
  [byId("tab-day").hidden, byId("tab-chart").hidden] = [!isDay(), !state.shift.begun];
  if (tabs.some((tab) => tab.hidden && tab.ariaSelected === "true")) open("wagons");
}

on("day", () => (offer(), open("day"), byId("tab-day").focus()));
on("shift", () => {
  offer();
  const { cuts = [], trains = [], tracks = [], rules = [], limits = [] } = state.shift.yard ?? {};
  [wagonsIn(cuts), trains.length, tracks.length, rules.length + limits.length].forEach((n, index) => (tabs[index].lastChild.textContent = n));
});

for (const name of names) byId(name).setAttribute("aria-labelledby", `tab-${name}`);
fill(byId("tabs"), tabs);
offer();
open("wagons");
