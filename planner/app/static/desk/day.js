// Posing a day: the trains to come, the operations and their tasks, breaks and closures.

import { button, byId, el, fill, iconButton } from "../common/dom.js";
import { count, duration, number, say } from "../common/words.js";
import { chooseFiles, review } from "../opening/review.js";
import { form } from "./dialog.js";
import { begun } from "./events.js";
import { hasRules, kindField, likeliestSidings, timeField } from "./fields.js";
import { knownClasses } from "./rules.js";
import { selectOnly } from "./selection.js";
import { edit, on, state, tell } from "./store.js";
import { attempt } from "./toast.js";

const NO_DAY = { arrivals: [], operations: [], tasks: [], closures: [], events: [], breaks: "" };
const day = () => state.shift.day ?? NO_DAY;
let isAskedFor = false;

export const isDay = () => isAskedFor || Boolean(state.shift.day);

export function openDay() {
  isAskedFor = true;
  tell("day");
}

const tracksField = (label, own) =>
  ({ name: "on", label: say(label), value: own?.on.join("; ") ?? "", hint: say("field.parents_hint"), suggestions: likeliestSidings().map(({ name }) => name) });

const kinds = () => [...new Set([...state.shift.yard.cuts.map(({ kind }) => kind), ...[...day().operations, ...day().tasks].map(({ becomes }) => becomes)].filter(Boolean))];

export function stopsField(value = "") {
  const names = day().operations.map(({ name }) => name);
  const routes = state.shift.yard.cuts.flatMap(({ stops }) => stops?.join("; ") ?? []);
  return { name: "stops", value, hint: say("field.stops_hint", { names: names.join("; ") }), suggestions: [...new Set([...routes, ...names])] };
}

// A new train is likely to be received as the last one is.
export function arrivalFields(own) {
  const like = own ?? day().arrivals.at(-1);
  return [
    { name: "name", label: say("field.train"), value: own?.name ?? "" },
    timeField("at", { label: say("field.arrives_at"), value: own?.at ?? "", hint: null }),
    tracksField("field.receive_on", like),
    { name: "minutes", label: say("field.inspection"), type: "number", value: number(like?.minutes) },
  ];
}

export function expectTrain() {
  const timetable = ({ name, at, on, minutes }) => ({ name, at, on, minutes });
  const { box, values } = form({
    title: say("dialog.expect"),
    fields: [
      ...arrivalFields(),
      { name: "numbers", type: "lines", hint: say("field.arrival_numbers_hint") },
      { name: "kind", suggestions: kinds() },
      day().operations.length > 0 && stopsField(),
      hasRules() && { name: "classes", suggestions: knownClasses(), hint: say("field.classes_hint") },
      hasRules() && { name: "tonnes", type: "number" },
    ],
    link: [say("day_tab.from_file"), (own) => chooseFiles(timetable(own))],
    toEdit: (own) => ({ edit: "set_arrival", ...own }),
  });
  function read(event, files) {
    if (!files.length) return;
    event.preventDefault();
    review(files, timetable(values()));
  }
  // The window hears of the drop too, and adds the same files to this review.
  box.addEventListener("drop", (event) => read(event, [...event.dataTransfer.files]));
  // Rows from a spreadsheet have more than wagon numbers.
  box.querySelector("textarea").addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text");
    read(event, /\t.*\n.*\t/.test(text.replaceAll("\r", "")) ? [new File([text], say("day_tab.pasted"))] : []);
  });
}

// Its time is what changes most often, and so comes first.
export function changeArrival(own) {
  const [name, at, ...rest] = arrivalFields(own);
  form({
    title: say("dialog.expected", own),
    fields: [at, { name: "is_held", type: "checkbox", value: own.is_held }, name, ...rest],
    toEdit: (values) => ({ edit: "set_arrival", arrival: own.name, ...values }),
  });
}

// The classes and the weight matter only under safety rules, but must outlast an edit without them.
function becomingFields(own = {}) {
  const isAsked = hasRules() || own.classes || own.tonnes;
  return [
    { name: "becomes", value: own.becomes ?? "", suggestions: kinds(), hint: say("field.becomes_hint") },
    isAsked && { name: "classes", label: say("field.new_classes"), value: own.classes?.join("; ") ?? "", suggestions: knownClasses(), when: (values) => !values.loses_classes },
    isAsked && { name: "loses_classes", type: "checkbox", value: own.classes?.length === 0 },
    isAsked && { name: "tonnes", label: say("field.new_tonnes"), type: "number", value: number(own.tonnes) },
  ];
}

const operationForm = (own) =>
  form({
    title: say("dialog.operation"),
    about: say("dialog.operation_about"),
    fields: [
      { name: "name", label: say("field.operation"), value: own?.name },
      tracksField("field.done_on", own),
      ...["minutes", "minutes_each", "at_once"].map((name) => ({ name, type: "figure", value: number(own?.[name]) })),
      ...becomingFields(own),
    ],
    toEdit: (values) => ({ edit: "set_operation", operation: own?.name, ...values }),
  });

async function askOperation() {
  const [kind, kindOf] = await kindField();
  const { operations } = day();
  function onInput({ operation }, inputs, typedIn = "operation") {
    if (typedIn === "operation") inputs.becomes.value = operations.find(({ name }) => name === operation).becomes ?? "";
  }
  form({
    title: say("dialog.task"),
    about: say("dialog.ask_about"),
    fields: [
      { name: "wagons", type: "number" }, kind,
      { name: "operation", choices: operations.map(({ name }) => [name, name]) },
      ...becomingFields().map((field) => field && { ...field, hint: field.name === "becomes" ? null : say("field.as_usual") }),
      timeField("due"),
    ],
    toEdit: (values) => ({ edit: "ask_operation", ...values, ...kindOf(values.kind) }),
    onInput,
  });
}

const changeTask = ({ name, kind, wagons, due }) =>
  form({
    title: name,
    fields: [kind && { name: "wagons", label: say("field.wagons_left"), type: "number", value: wagons }, timeField("due", { value: due })],
    toEdit: (values) => ({ edit: "set_task", task: name, ...values }),
  });

// The closures of a track or, with none, the crew's breaks.
export function pauses(track) {
  const timesOf = (name) => (name === undefined ? day().breaks : new Map(day().closures).get(name) ?? "");
  form({
    title: say(track === undefined ? "day_tab.breaks" : "dialog.closures"),
    fields: [
      track !== undefined && { name: "track", value: track, choices: likeliestSidings().map(({ name }) => [name, name]) },
      { name: "times", value: timesOf(track), hint: say("field.times_hint") },
    ],
    onInput: (values, inputs, typedIn) => typedIn === "track" && (inputs.times.value = timesOf(values.track)),
    toEdit: (values) => ({ edit: "set_pauses", ...values }),
  });
}

const tracks = ({ on }) => on.join(" / ");
const clauses = (...parts) => parts.filter(Boolean).join(", ");

function line(key, text, change, removal, ...more) {
  return el("li", {}, button(text, change, { className: "plain", "data-key": key }), more,
    iconButton("cross", say("day_tab.remove", { text }), () => attempt(edit(removal))));
}

function arrivalLine(own) {
  const listed = day().events.find(({ sort, name }) => sort === "receive" && name === own.name);
  const text = clauses(say("day_tab.arrival", { ...own, tracks: tracks(own) }), own.is_held && say("day_tab.held"));
  return line(`arrival ${own.name}`, text, () => changeArrival(own), { edit: "remove_arrival", arrival: own.name },
    button(count("wagons", own.wagons), () => selectOnly(own.cuts), { className: "plain", title: say("day_tab.select"), "data-key": `wagons ${own.name}` }),
    button(say("day_tab.came"), () => begun(listed ?? { sort: "receive", name: own.name, track: own.on[0], time: state.shift.yard.now })));
}

function operationLine(own) {
  const text = clauses(
    say("day_tab.operation", { name: own.name, tracks: tracks(own) }),
    own.minutes > 0 && duration(own.minutes),
    own.minutes_each && say("day_tab.each", { n: number(own.minutes_each) }),
    own.at_once && say("day_tab.at_once", { wagons: count("wagons", own.at_once) }),
    own.becomes && say("day_tab.gives", own));
  return line(`operation ${own.name}`, text, () => operationForm(own), { edit: "remove_operation", operation: own.name });
}

function taskLine(own) {
  const text = clauses(own.kind ? say("day_tab.task", { ...own, wagons: count("wagons", own.wagons) }) : own.name, own.due && say("day_tab.by", own));
  return line(`task ${own.name}`, text, () => changeTask(own), { edit: "remove_task", task: own.name });
}

const pauseLine = ([track, times]) =>
  line(`pause ${track}`, track === undefined ? `${say("day_tab.breaks")}: ${times}` : say("day_tab.closed", { track, times }), () => pauses(track), { edit: "set_pauses", track, times: "" });

const section = (key, lines, actions) => el("section", {},
  el("header", {}, el("h3", {}, say(`day_tab.${key}`)),
    Object.entries(actions).map(([name, action]) => action && button(say(`day_tab.${name}`), action, { className: "link", "data-key": name }))),
  lines.length ? el("ul", {}, lines) : el("p.hint", {}, say(`day_tab.no_${key}`)));

function draw() {
  if (byId("day").hidden || !state.shift.yard) return;
  const { arrivals, operations, tasks, breaks, closures } = day();
  fill(byId("day"),
    section("arrivals", arrivals.map(arrivalLine), { expect: () => expectTrain() }),
    section("operations", operations.map(operationLine), { add_operation: () => operationForm() }),
    section("tasks", tasks.map(taskLine), { ask: operations.length > 0 && (() => attempt(askOperation())) }),
    section("pauses", [...(breaks ? [[undefined, breaks]] : []), ...closures].map(pauseLine),
      { set_breaks: () => pauses(), set_closures: () => pauses(likeliestSidings()[0].name) }));
}

on("shift", draw);
on("tab", draw);
