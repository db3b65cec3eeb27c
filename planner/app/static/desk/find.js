// Finds wagons by a list of numbers, or by a part of one, and adds them to the selection.

import { el } from "../common/dom.js";
import { count, say } from "../common/words.js";
import { revealCut } from "./picture.js";
import { findWagons, selected, selectOnly } from "./selection.js";
import { on } from "./store.js";
import { revealRow } from "./wagons.js";

const input = el("input", { id: "find", type: "search", placeholder: say("picture.find"), "aria-label": say("picture.find"), autocomplete: "off", oninput: find, onpaste });
const outcome = el("output.hint");
let [before, added] = [null, []];

// An input would run the lines of a pasted column together.
function onpaste(event) {
  event.preventDefault();
  const text = event.clipboardData.getData("text").trim().replace(/\s*[\t\r\n]\s*/g, ", ");
  input.setRangeText(text, input.selectionStart, input.selectionEnd, "end");
  find();
}

// A space may also stand within a number: ATSF 401.
const partsOf = (text) => text.split(/[,;]/).map((part) => part.trim()).filter(Boolean)
  .flatMap((part) => (findWagons(part).length ? [part] : part.split(/\s+/)));

function words(found) {
  if (found.length !== 1) return found.length ? say("picture.found_many", { wagons: count("wagons", found.length) }) : say("picture.not_found");
  const [{ wagon, cut, train }] = found;
  if (cut.arrives_in) return say("picture.found_to_come", { wagon, train: cut.arrives_in });
  return say(`picture.${train ? "found_finished" : cut.track === null ? "found_in_hand" : "found"}`, { wagon, train, track: cut.track });
}

function find() {
  const parts = partsOf(input.value).map((part) => [part, findWagons(part)]);
  const [found, missing] = [parts.flatMap(([, own]) => own), parts.filter(([, own]) => !own.length).map(([part]) => part)];
  const rest = found.length > 0 && missing.length > 0 && say("picture.not_among", { names: missing.join(", ") });
  outcome.value = outcome.title = parts.length ? [words(found), rest].filter(Boolean).join("; ") : "";
  // Each letter narrows this search, and leaves alone what was selected before it.
  before ??= [...selected];
  added = found.filter(({ train }) => !train).map(({ cut }) => cut.id);
  selectOnly([...before, ...added]);
  if (added.length) {
    revealCut(added[0]);
    revealRow(added[0]);
  }
}

function forget() {
  [input.value, outcome.value, before, added] = ["", "", null, []];
}

// Enter keeps what was found, and is ready for the next number.
input.addEventListener("keydown", ({ key }) => key === "Enter" && forget());
input.addEventListener("blur", () => (before = null));

export const finder = el("div.group.finder", { role: "search" }, input, outcome);

on("selection", () => added.length > 0 && !selected.has(added[0]) && forget());
on("shift", () => document.activeElement === input || forget());
