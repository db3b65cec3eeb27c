// The fields that several forms have.

import { json, Refusal } from "../common/server.js";
import { number, say } from "../common/words.js";
import { state } from "./store.js";

export const sidings = () => state.shift.yard.tracks.filter(({ role }) => role !== "running");

const withRoom = ({ name, capacity, used }) => [name, say("field.room", { track: name, n: number(capacity - used) })];

// The assembly track is seldom the one that is meant, so no form starts with it.
export const likeliestSidings = () => sidings().toSorted((a, b) => (a.role === "assembly") - (b.role === "assembly"));

export const sidingChoices = (...without) => likeliestSidings().filter(({ role }) => !without.includes(role)).map(withRoom);

export const trainField = () => ({
  name: "train",
  hint: say("field.train_hint"),
  suggestions: state.shift.yard.trains.map(({ name }) => name),
});

export const timeField = (name, rest = {}) => ({ name, type: "time", hint: say("field.optional_time"), ...rest });

export const endChoices = () =>
  ["near", "far"].map((end, index) => {
    const own = state.shift.yard.ends?.[index];
    return [end, own ? `${say(`field.${end}`)} (${own})` : say(`field.${end}`)];
  });

// Also gives what makes the edit's fields of its value.
export async function kindField() {
  const kinds = await json("/api/kinds");
  if (!kinds.length) throw new Refusal([say("trains.no_kinds")]);
  const text = ({ label, kind, wagons }) => say("trains.free", { kind: label === null ? kind : `${label}: ${kind}`, n: wagons });
  return [{ name: "kind", choices: kinds.map((own, index) => [index, text(own)]) }, (index) => ({ kind: kinds[index].kind, label: kinds[index].label })];
}

export const hasRules = () => state.shift.yard.rules.length + state.shift.yard.limits.length > 0;

const openEnds = (track) => sidings().find(({ name }) => name === track).open_ends;

// A track, and one of its ends if it has two that are open.
export const placeFields = () => [
  { name: "track", choices: sidingChoices() },
  { name: "end", choices: endChoices(), when: ({ track }) => openEnds(track).length > 1 },
];

export const placeOf = ({ track, end }) => ({ track, end: openEnds(track).length > 1 ? end : openEnds(track)[0] });
