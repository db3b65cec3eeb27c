// The table of trains, in the order in which they are made up.

import { button, byId, el, iconButton } from "../common/dom.js";
import { count, say } from "../common/words.js";
import { isDay } from "./day.js";
import { form } from "./dialog.js";
import { editableTable } from "./editable.js";
import { endChoices, kindField, sidings, trainField } from "./fields.js";
import { selectOnly } from "./selection.js";
import { edit, on, state } from "./store.js";
import { attempt } from "./toast.js";

const set = ({ name }, fields) => ({ edit: "set_train", train: name, ...fields });
const column = (key, title, rest = {}) => ({ key, title, value: (train) => train[key], change: (train, text) => set(train, { [key]: text }), ...rest });

function afterwards({ stays_on }) {
  const lists = [...(stays_on[1] ? [stays_on] : []), ...sidings().map(({ name }) => [name])];
  return [["[]", say("trains.leaves")], ...lists.map((own) => [JSON.stringify(own), say("trains.stays_on", { track: own.join(" / ") })])];
}

const changeCount = (train, block, kind, value) =>
  form({ title: say("dialog.count", { kind }), fields: [{ name: "wagons", type: "number", value }], toEdit: ({ wagons }) => ({ edit: "set_count", train, block, wagons }) });

const blocks = ({ name, blocks }) =>
  el("ol.blocks", {}, blocks.map(({ kind, wagons, cuts }, block) => el("li", {},
    kind === undefined
      ? button(count("wagons", wagons), () => selectOnly(cuts), { className: "plain", title: say("trains.select_block"), "data-key": `block ${block}` })
      : button(say("trains.of_kind", { wagons: count("wagons", wagons), kind }), () => changeCount(name, block, kind, wagons),
          { className: "plain", title: say("trains.change_count"), "data-key": `block ${block}` }),
    iconButton("cross", say("trains.remove_block", { train: name, block: block + 1 }), () => attempt(edit({ edit: "remove_train", train: name, block }))))));

function actions(train, index) {
  async function apply(key, change) {
    if (!(await attempt(edit(change))) || change.turn === undefined) return;
    // The focus goes with the train, or a second press would move it back.
    const row = table.tBodies[0].rows[change.turn];
    (row.querySelector(`[data-key="${key}"]:enabled`) ?? row.querySelector("input")).focus();
  }
  const act = (name, key, change, disabled) =>
    iconButton(name, say(`trains.${key}`, { train: train.name }), () => apply(key, change), { disabled, "data-key": key });
  return el("div.group", {},
    act("up", "earlier", set(train, { turn: index - 1 }), index === 0),
    act("down", "later", set(train, { turn: index + 1 }), index === state.shift.yard.trains.length - 1),
    act("cross", "remove", { edit: "remove_train", train: train.name }));
}

const table = editableTable((yard) => yard.trains, [
  column("name", say("field.train")),
  { key: "blocks", title: say("trains.blocks"), content: blocks },
  column("due", say("field.due")),
  column("stays_on", say("trains.afterwards"), {
    choices: afterwards,
    value: (train) => JSON.stringify(train.stays_on),
    change: (train, text) => set(train, { stays_on: JSON.parse(text) }),
  }),
  column("leaves_from", say("field.leaves_from"), { isOff: (train) => train.stays_on.length > 0 }),
  column("leaves", say("field.leaves"), { isOff: (train) => train.stays_on.length > 0 }),
  column("head", say("trains.head"), { choices: (train) => [["", say(train.stays_on.length ? "trains.no_head" : "trains.usual_head")], ...endChoices()] }),
  { key: "actions", content: actions },
]);
const empty = el("p.empty", {}, say("trains.none"));
byId("trains").append(table, empty);
on("tab", () => table.classList.toggle("no-day", !isDay()));
on("shift", () => {
  table.classList.toggle("no-day", !isDay());
  empty.hidden = state.shift.yard?.trains.length > 0;
  table.classList.toggle("no-rules", !state.shift.yard?.rules.length);
});

async function askByKind() {
  const [field, kindOf] = await kindField();
  form({
    title: say("dialog.ask"),
    about: say("dialog.ask_about"),
    fields: [trainField(), field, { name: "wagons", type: "number" }],
    toEdit: ({ train, kind, wagons }) => ({ edit: "ask_by_kind", train, wagons, ...kindOf(kind) }),
  });
}

export const trainTools = button(say("trains.ask"), () => attempt(askByKind()));
