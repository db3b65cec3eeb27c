// The selected cuts. A cut is never split, so its wagons are selected together.

import { on, state, tell } from "./store.js";

export const selected = new Set();
let anchor;

export const selectedCuts = () => (state.shift.yard?.cuts ?? []).filter(({ id }) => selected.has(id));

export const wagonsIn = (cuts) => cuts.reduce((sum, { count }) => sum + count, 0);

export function setSelected(ids, isSelected) {
  for (const id of ids) selected[isSelected ? "add" : "delete"](id);
  tell("selection");
}

export function selectOnly(ids) {
  selected.clear();
  setSelected(ids, true);
}

export const toggleAll = (ids) => setSelected(ids, !ids.every((id) => selected.has(id)));

// With `isRun`, all of `inOrder` from the cut that was picked last.
export function pick(id, inOrder, isRun) {
  const ends = [inOrder.indexOf(anchor), inOrder.indexOf(id)];
  anchor = id;
  if (isRun && ends[0] >= 0) setSelected(inOrder.slice(Math.min(...ends), Math.max(...ends) + 1), true);
  else toggleAll([id]);
}

// Spaces and dashes in a wagon's number mean nothing.
export const plain = (text) => text.toLowerCase().replace(/[\s.\-]/g, "");

export const namesOf = (cut) => cut.numbers ?? [cut.id];

// The wagon with just this number, or else all whose numbers contain it. One in the finished train has its `train`.
export function findWagons(text) {
  const [wanted, { cuts, finished }] = [plain(text), state.shift.yard];
  const listed = (own, train) => own.flatMap((cut) => namesOf(cut).map((wagon) => ({ wagon, cut, train })));
  const all = [...listed(cuts), ...listed(finished?.cuts ?? [], finished?.name)];
  const exact = all.filter(({ wagon }) => plain(wagon) === wanted);
  return exact.length || !wanted ? exact : all.filter(({ wagon }) => plain(wagon).includes(wanted));
}

on("shift", () => {
  const present = new Set(state.shift.yard?.cuts.map(({ id }) => id));
  const gone = [...selected].filter((id) => !present.has(id));
  if (gone.length) setSelected(gone, false);
});
