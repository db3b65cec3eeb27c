// Finds wagons by their numbers, or by a part of one, and selects them.

import { el } from "../common/dom.js";
import { count, say } from "../common/words.js";
import { revealCut } from "./picture.js";
import { findWagons, selected, selectOnly } from "./selection.js";
import { on } from "./store.js";
import { revealRow } from "./wagons.js";

const input = el("input", { id: "find", type: "search", placeholder: say("picture.find"), "aria-label": say("picture.find"), autocomplete: "off", oninput: find });
const outcome = el("output.hint");
let first;

function words(found) {
  if (found.length !== 1) return found.length ? say("picture.found_many", { wagons: count("wagons", found.length) }) : say("picture.not_found");
  const [{ wagon, cut }] = found;
  return say(cut.track === null ? "picture.found_in_hand" : "picture.found", { wagon, track: cut.track });
}

function find() {
  const found = findWagons(input.value);
  first = found[0]?.cut.id;
  outcome.value = input.value.trim() && words(found);
  selectOnly(found.map(({ cut }) => cut.id));
  if (found.length) {
    revealCut(first);
    revealRow(first);
  }
}

function forget() {
  [input.value, outcome.value, first] = ["", "", undefined];
}

export const finder = el("div.group.finder", { role: "search" }, input, outcome);

on("selection", () => first !== undefined && !selected.has(first) && forget());
on("shift", () => document.activeElement === input || forget());
