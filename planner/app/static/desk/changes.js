// What happens during a shift: an arrival, a closure, a failed wagon, the real time, the next shift.

import { button, byId, el, fill } from "../common/dom.js";
import { Refusal } from "../common/server.js";
import { count, say } from "../common/words.js";
import { expectTrain, isDay, pauses } from "./day.js";
import { form } from "./dialog.js";
import { hasRules, likeliestSidings, placeFields, placeOf, sidingChoices, timeField } from "./fields.js";
import { knownClasses } from "./rules.js";
import { findWagons, selected, selectedCuts, selectOnly, wagonsIn } from "./selection.js";
import { state } from "./store.js";

const wallClock = () => new Date().toTimeString().slice(0, 5);

function wagonsArrived() {
  const kinds = new Set(state.shift.yard.cuts.map(({ kind }) => kind).filter(Boolean));
  const before = new Set(state.shift.yard.cuts.map(({ id }) => id));
  form({
    title: say("dialog.arrive"),
    fields: [
      { name: "numbers", type: "lines", hint: say("field.numbers_hint") },
      ...placeFields(),
      { name: "kind", suggestions: [...kinds] },
      hasRules() && { name: "classes", suggestions: knownClasses(), hint: say("field.classes_hint") },
      hasRules() && { name: "tonnes", type: "number" },
      timeField("at", { label: say("field.arrives_at"), hint: say("field.arrives_hint") }),
    ],
    toEdit: ({ track, end, ...rest }) => ({ edit: "arrive", ...rest, ...placeOf({ track, end }) }),
    link: isDay() && [say("day_tab.expect_instead"), () => expectTrain()],
    // Their orders are the likeliest next step.
    onSaved: () => selectOnly(state.shift.yard.cuts.map(({ id }) => id).filter((id) => !before.has(id))),
  });
}

function sidingClosed() {
  function toEdit({ track, closure, opens }) {
    if (closure === "no_visits" && !opens.trim()) throw new Refusal([say("error.field", { field: say("field.opens"), cause: say("error.empty") })]);
    return closure === "no_visits" ? { edit: "set_track", track, opens } : { edit: "close_siding", track, closed: closure === "no_drops" };
  }
  form({
    title: say("dialog.close"),
    fields: [
      { name: "track", choices: likeliestSidings().map(({ name }) => [name, name]) },
      { name: "closure", choices: ["no_drops", "no_visits", "reopen"].map((key) => [key, say(`field.${key}`)]) },
      timeField("opens", { hint: null, when: ({ closure }) => closure === "no_visits" }),
    ],
    link: isDay() && [say("day_tab.close_instead"), ({ track }) => pauses(track)],
    toEdit,
  });
}

function oneWagon(text) {
  const found = findWagons(text);
  if (found.length > 1) throw new Refusal([say("picture.found_many", { wagons: count("wagons", found.length) })]);
  if (!found.length) throw new Refusal([say("picture.not_found")]);
  const [{ wagon, cut }] = found;
  return { cuts: [cut.id], wagon: cut.numbers ? wagon : null };
}

// Of the selected wagons or, with `askWhich`, of one whose number is typed.
export function wagonFailed(askWhich = false) {
  const [cuts, chosen] = [[...selected], selectedCuts()];
  const only = wagonsIn(chosen) === 1 ? chosen[0].numbers?.[0] ?? chosen[0].id : "";
  const places = sidingChoices("assembly", "closed").map(([name]) => [`to ${name}`, say("wagons.to_siding", { track: name })]);
  form({
    title: say("dialog.fail"),
    about: say("dialog.fail_about"),
    fields: [
      askWhich && { name: "wagon", label: say("wagons.number"), value: only },
      { name: "defect" },
      { name: "then", choices: [["anywhere", say("field.anywhere")], ["immobile", say("field.immobile")], ...places] },
    ],
    toEdit: ({ wagon, defect, then }) => ({
      edit: "fail",
      ...(askWhich ? oneWagon(wagon) : { cuts }),
      label: say("field.defect"),
      defect: defect.trim() || say("changes.fail"),
      fixed: then === "immobile",
      siding: then.startsWith("to ") ? then.slice(3) : null,
    }),
    onSaved: () => selectOnly([]),
  });
}

export function realTime() {
  form({
    title: say("dialog.time"),
    fields: [timeField("now", { value: state.shift.yard.now, hint: say("field.now_hint"), suggestions: [wallClock()] })],
    toEdit: ({ now }) => now !== state.shift.yard.now && { edit: "set_time", time: now },
  });
}

export function nextShift() {
  const { yard, day, list, done, is_outdated } = state.shift;
  form({
    title: say("dialog.next_shift"),
    about: [say("dialog.next_shift_about"), day && say("dialog.next_shift_day")].filter(Boolean).join(" "),
    fields: [
      timeField("starts", { value: yard.now, hint: null }),
      { name: "clear", type: "checkbox", value: !day && !is_outdated && done !== undefined && done === list.figures.visits },
    ],
    toEdit: ({ starts, clear }) => ({ edit: "next_shift", time: starts, clear }),
  });
}

fill(byId("changes"), el("h3", {}, say("changes.title")), el("div", {},
  button(say("changes.arrive"), wagonsArrived),
  button(say("changes.close"), sidingClosed),
  button(say("changes.fail"), () => wagonFailed(true)),
  button(say("changes.time"), realTime)));
