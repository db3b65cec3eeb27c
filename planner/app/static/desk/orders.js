// What can be done with the selected wagons.

import { button, byId, el, fill, iconButton, options } from "../common/dom.js";
import { count, number, say } from "../common/words.js";
import { wagonFailed } from "./changes.js";
import { stopsField } from "./day.js";
import { dialog, form } from "./dialog.js";
import { operationStarted } from "./events.js";
import { placeFields, placeOf, sidingChoices, timeField, trainField } from "./fields.js";
import { knownClasses } from "./rules.js";
import { selected, selectedCuts, selectOnly, wagonsIn } from "./selection.js";
import { edit, on, state } from "./store.js";
import { attempt, toast } from "./toast.js";

const wagons = () => count("wagons", wagonsIn(selectedCuts()));
const hasOperations = () => state.shift.day?.operations.length > 0;
const trainNamed = (text) => state.shift.yard.trains.find(({ name }) => name === text.trim());

let isFromPicture = false;
byId("desk").addEventListener("focusin", ({ target }) => {
  if (target.matches("#view, #find, #wagons tbody input")) isFromPicture = target.id === "view";
});

// The focus goes back to where the wagons were picked, for the next ones.
function finish() {
  const hasFocus = byId("selection").contains(document.activeElement) || document.activeElement === document.body;
  selectOnly([]);
  const place = isFromPicture ? byId("view") : document.querySelector('#wagons:not([hidden]) tbody [tabindex="0"]');
  if (hasFocus) (place ?? byId("tabs").querySelector('[tabindex="0"]')).focus({ preventScroll: true });
}

function order(name, fields, toFields, rest = {}) {
  const cuts = [...selected];
  const toEdit = (values) => ({ edit: name, cuts, ...toFields(values) });
  form({ title: say(`dialog.${name}`, { wagons: wagons() }), fields, toEdit, onSaved: finish, ...rest });
}

async function atOnce(name) {
  if (!(await attempt(edit({ edit: name, cuts: [...selected] })))) return;
  toast(say("selection.saved", { action: say(`action.${name}`) }));
  finish();
}

function putInTrain() {
  let [shown, isDueTyped] = [undefined, false];
  function onInput(values, inputs, typedIn) {
    isDueTyped ||= typedIn === "due";
    const train = trainNamed(values.train);
    if (train?.name === shown) return;
    shown = train?.name;
    const blocks = (train?.blocks ?? []).map((block, index) => ({ ...block, index })).filter(({ kind }) => kind === undefined);
    const text = ({ index, wagons }) => say("field.in_block", { block: index + 1, wagons: count("wagons", wagons) });
    fill(inputs.block, options([...blocks.map((block) => [block.index, text(block)]), ["", say("field.new_block")]]));
    inputs.block.value = blocks.findLast((block) => block.any_order)?.index ?? "";
    if (!isDueTyped) inputs.due.value = train?.due ?? "";
  }
  const toFields = ({ train, block, due }) =>
    ({ train, block: block === "" ? null : Number(block), due: due === trainNamed(train)?.due ? null : due });
  const block = { name: "block", choices: [], when: ({ train }) => trainNamed(train) };
  order("put_in_train", [trainField(), block, timeField("due")], toFields, { onInput });
}

const send = () => order("send", [{ name: "siding", choices: sidingChoices("assembly") }, timeField("due")], (values) => values);

const move = () => order("move", placeFields(), placeOf, { about: say("dialog.move_about") });

const common = (value) => (new Set(selectedCuts().map(value)).size > 1 ? "" : value(selectedCuts()[0]));

const stops = () => order("set_stops", [stopsField(common((cut) => cut.stops?.join("; ") ?? ""))], (values) => values);

// A field that is left as it was shown changes nothing, as the wagons may differ in it.
function goods() {
  const shown = { classes: common((cut) => cut.classes?.join("; ") ?? ""), tonnes: common((cut) => number(cut.tonnes && cut.tonnes / cut.count)) };
  const fields = [
    { name: "classes", value: shown.classes, suggestions: knownClasses(), hint: say("field.classes_hint") },
    { name: "tonnes", value: shown.tonnes, type: "number" },
  ];
  order("set_goods", fields, (values) => Object.fromEntries(Object.entries(values).filter(([key, text]) => text !== shown[key])));
}

function more() {
  const item = (key, action, disabled) => button(say(`selection.${key}`), () => (box.close(), action()), { disabled });
  const box = dialog(say("selection.count", { wagons: wagons() }), el("div.menu", {},
    hasOperations() && item("started", () => attempt(Promise.resolve().then(operationStarted))),
    item("fail", wagonFailed),
    item("repair", () => atOnce("repair"), !selectedCuts().some((cut) => cut.failed)),
    item("goods", goods),
    item("move", move),
    item("split", () => atOnce("split"), selectedCuts().every((cut) => cut.count === 1)),
    item("remove", () => atOnce("remove"))));
}

const stopsButton = button(say("selection.stops"), stops);
const size = el("b", { role: "status" });
const hint = el("p.hint", {}, say("selection.hint"));
const actions = el("div.group", {}, size,
  button(say("selection.put_in_train"), putInTrain),
  button(say("selection.send"), send),
  stopsButton,
  button(say("selection.fix"), () => atOnce("fix"), { title: say("selection.fix_about") }),
  button(say("selection.release"), () => atOnce("release")),
  button(say("selection.more"), more),
  iconButton("cross", say("selection.clear"), finish));

function update() {
  stopsButton.hidden = !hasOperations();
  [hint.hidden, actions.hidden] = [selected.size > 0, selected.size === 0];
  size.textContent = say("selection.count", { wagons: wagons() });
  byId("selection").classList.toggle("active", selected.size > 0);
}

fill(byId("selection"), hint, actions);
on("selection", update);
on("shift", update);
update();
