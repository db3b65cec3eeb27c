// Dialogs, and the form in which an edit is typed.

import { button, el, fill, iconButton, options } from "../common/dom.js";
import { say } from "../common/words.js";
import { edit, state } from "./store.js";
import { faultsOf, toast } from "./toast.js";

let serial = 0;

export function dialog(title, content, className = "") {
  const id = `title-${++serial}`;
  const box = el("dialog", { className, "aria-labelledby": id, onclose: () => box.remove() });
  const close = iconButton("cross", say("close"), () => box.close());
  // The button comes last, so that the focus starts on the content.
  fill(box, el("h2", { id }, title), content, close);
  document.body.append(box);
  box.showModal();
  return box;
}

// `choices` are pairs of a value and its text, and `suggestions` are texts. `when` says, from the
// values of all fields, whether this one is asked.
export function field({ name, label, hint, choices, suggestions, type = "text", value, ...rest }) {
  const id = `field-${++serial}`;
  const common = { id, name, "aria-describedby": hint && `${id}-hint`, required: rest.required };
  const text = el("label", { htmlFor: id }, label ?? say(`field.${name}`));
  if (type === "checkbox") return el("div.field.check", {}, el("input", { ...common, type, checked: value }), text);
  let input;
  if (choices) input = el("select", { ...common, value }, options(choices));
  else if (type === "lines") input = el("textarea", { ...common, rows: 4 });
  else input = el("input", { ...common, value, autocomplete: "off", list: suggestions && `${id}-list` });
  return el("div.field", { "data-type": type }, text, input,
    suggestions && el("datalist", { id: `${id}-list` }, options(suggestions.map((own) => [own, own]))),
    hint && el("p.hint", { id: `${id}-hint` }, hint));
}

// `toEdit` makes the edit from the values, and may throw a Refusal. `onInput` may adapt the form.
// `link` is a text and what it does, with the values, in place of saving.
export function form({ title, about, fields, toEdit, onInput, onSaved, link }) {
  let seen = state.shift.revision;
  let [isSending, isConfirming] = [false, false];
  const save = el("button.primary", {}, say("save"));
  const asked = fields.filter(Boolean).map((spec) => [spec, field(spec)]);
  const faults = el("div", { role: "alert", hidden: true });
  const values = () =>
    Object.fromEntries([...content.elements].filter(({ name }) => name).map((input) =>
      [input.name, input.type === "checkbox" ? input.checked : input.value]));

  function setConfirming(wanted) {
    if (isConfirming && !wanted) faults.hidden = true;
    isConfirming = wanted;
    save.textContent = say(wanted ? "dialog.anyway" : "save");
  }

  function adapt(event) {
    setConfirming(false);
    onInput?.(values(), content.elements, event?.target.name);
    for (const [{ name, when }, row] of asked) {
      row.hidden = content.elements.namedItem(name).disabled = when ? !when(values()) : false;
    }
  }

  async function submit(event) {
    event.preventDefault();
    if (isSending) return;
    isSending = true;
    try {
      const change = toEdit(values());
      if (change) await edit(change, seen, !isConfirming);
      box.close();
      if (change) toast(say("selection.saved", { action: say(`action.${change.edit}`) }));
      onSaved?.();
    } catch (error) {
      seen = state.shift.revision;
      setConfirming(error.status === 428);
      Object.assign(faults, { hidden: false, className: `banner ${isConfirming ? "warning" : "fault"}` });
      fill(faults, el("div", {}, faultsOf(error)));
    } finally {
      isSending = false;
    }
  }

  const content = el("form", { onsubmit: submit, oninput: adapt, noValidate: true },
    about && el("p.hint", {}, about), asked.map(([, row]) => row),
    link && button(link[0], () => (box.close(), link[1](values())), { className: "link" }), faults,
    el("footer", {}, button(say("cancel"), () => box.close()), save));
  adapt();
  const box = dialog(title, content);
  if (document.activeElement.matches("input")) document.activeElement.select();
  return { box, values };
}
