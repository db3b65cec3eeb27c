// Following a day: the events that await a report, their forms, and what will be late.

import { button, byId, el, fill } from "../common/dom.js";
import { json, Refusal } from "../common/server.js";
import { say } from "../common/words.js";
import { changeArrival } from "./day.js";
import { form } from "./dialog.js";
import { sidings, timeField } from "./fields.js";
import { selectedCuts, selectOnly } from "./selection.js";
import { on, state } from "./store.js";

const MILLISECONDS_TO_SHOW_A_TICK = 150;

function ended({ sort, track, text, time }) {
  form({
    title: text,
    fields: [
      timeField("at", { label: say("field.ends_at"), value: time, hint: null }),
      { name: "stage", choices: ["is_over", "goes_on", ...(sort === "receive" ? [] : ["abandoned"])].map((key) => [key, say(`event.${sort}.${key}`)]) },
    ],
    toEdit: ({ at, stage }) => ({ edit: "end_event", track, at, is_over: stage === "is_over", is_abandoned: stage === "abandoned" }),
  });
}

const timesOf = (sort, time) => [
  timeField("at", { label: say(`event.${sort}.at`), value: time, hint: null }),
  timeField("until", { label: say(`event.${sort}.until`), hint: say("field.until_hint") }),
  { name: "is_over", type: "checkbox", label: say(`event.${sort}.is_over`) },
];

// Only a train that comes may take another track than the list says.
export function begun({ sort, name, track, cuts, time }) {
  const empty = sidings().filter((own) => !own.used || own.name === track).map((own) => [own.name, own.name]);
  const [at, ...rest] = timesOf(sort, time);
  form({
    title: say(sort === "receive" ? "event.arrival" : `event.${sort}.begun`, { name, track }),
    fields: [at, sort === "receive" && { name: "track", value: track, choices: empty }, ...rest],
    link: sort === "receive" && [say("event.later"), () => changeArrival(state.shift.day.arrivals.find((own) => own.name === name))],
    toEdit: (values) => ({ edit: "begin_event", sort, name, track, cuts, ...values }),
  });
}

// For the selected wagons, whatever the list says.
export function operationStarted() {
  const [{ day, yard }, cuts] = [state.shift, selectedCuts()];
  const names = new Set([...day.operations, ...day.tasks].filter(({ on }) => cuts.every(({ track }) => on.includes(track))).map(({ name }) => name));
  if (!names.size) throw new Refusal([say("error.no_operation_there")]);
  form({
    title: say("dialog.started"),
    fields: [{ name: "name", label: say("field.operation"), choices: [...names].map((name) => [name, name]) }, ...timesOf("operation", yard.now)],
    toEdit: (values) => ({ edit: "begin_event", sort: "operation", track: cuts[0].track, cuts: cuts.map(({ id }) => id), ...values }),
    onSaved: () => selectOnly([]),
  });
}

const report = (event) => (event.is_under_way ? ended : begun)(event);

export async function reportListed(number) {
  const event = state.shift.day?.events.find((own) => own.number === number);
  if (!event) throw new Refusal([say("error.not_yet")]);
  report(event);
}

const row = (event) =>
  el("li", { className: [event.is_under_way && "under-way", event.is_overdue && "overdue"].filter(Boolean).join(" ") },
    el("span.when", {}, event.time),
    el("span.what", {}, event.text, event.is_overdue && el("span.tag", {}, say("event.overdue"))),
    button(say("event.report"), () => report(event), { ariaLabel: say("list.report", event), "data-key": `event ${event.track}` }));

export const outlook = el("div.outlook", { role: "status" });
let timer;

// Out of turn, as mending a list takes a moment.
async function foresee() {
  // The page hears of a lost connection by itself, and each later change asks again.
  const { revision, title, late } = await json("/api/outlook").catch(() => ({}));
  if (revision !== state.shift.revision || !title) return;
  fill(outlook, el(`div.banner${late.length ? ".fault" : ""}`, {}, el("div", {}, el("b", {}, title), el("ul", {}, late.map((text) => el("li", {}, text))))));
  Object.assign(outlook, { hidden: false, ariaBusy: null });
}

byId("events").ariaLabel = say("event.title");
on("shift", () => {
  const { day, list, is_outdated } = state.shift;
  fill(byId("events"), day?.events.length > 0 && el("ul", {}, day.events.map(row)));
  clearTimeout(timer);
  outlook.ariaBusy = true;
  if (day && list && (is_outdated || day.events.some((own) => own.is_overdue))) timer = setTimeout(foresee, MILLISECONDS_TO_SHOW_A_TICK);
  else outlook.hidden = true;
});
