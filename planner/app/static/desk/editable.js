// A table whose cells are saved as they are left.

import { el, fill, options } from "../common/dom.js";
import { edit, on, state } from "./store.js";
import { attempt } from "./toast.js";

// `items` gives the rows' data from the yard. A column has a `title`, and is one of two sorts:
//   an input: `value(item)`, `change(item, text)` for the edit, and perhaps `choices` and `isOff`;
//   other content: `content(item, index)`.
// Inputs are updated in place, so that a change which arrives does not disturb the typing.
export function editableTable(items, columns) {
  const body = el("tbody");
  const current = (index) => items(state.shift.yard)[index];

  function input(column, index) {
    let isArrowing = false;
    async function save() {
      if (isArrowing || control.value === control.saved) return;
      const text = control.value;
      const isSaved = await attempt(edit(() => column.change(current(index), text)));
      if (control.value === text) control.saved = text;
      control.ariaInvalid = isSaved ? null : "true";
      update();
    }
    const control = el(column.choices ? "select" : "input", { onchange: save, oninput: () => (control.ariaInvalid = null) });
    if (column.choices) {
      // Each choice that the keys pass counts as a change, so only the last one is saved.
      const settle = () => isArrowing && ((isArrowing = false), save());
      control.addEventListener("keydown", ({ key }) => (key === "Enter" ? settle() : key !== "Tab" && (isArrowing = true)));
      for (const type of ["blur", "pointerdown"]) control.addEventListener(type, settle);
    }
    control.autocomplete = "off";
    return control;
  }

  function updateInput(control, column, item) {
    const isTyping = control === document.activeElement && control.value !== control.saved;
    if (isTyping && control.saved !== undefined) return;
    if (column.choices) fill(control, options(column.choices(item)));
    const value = column.value(item);
    if (control.value !== value) control.value = value;
    Object.assign(control, { saved: value, disabled: column.isOff?.(item) ?? false, ariaLabel: `${column.title}: ${item.name}` });
  }

  function update() {
    if (!state.shift.yard || body.closest("[hidden]")) return;
    const all = items(state.shift.yard);
    while (body.rows.length > all.length) body.lastChild.remove();
    all.forEach((item, index) => {
      const row = body.rows[index] ?? body.appendChild(el("tr", {}, columns.map((column) =>
        el("td", { "data-column": column.key }, column.change && input(column, index)))));
      columns.forEach((column, n) => {
        if (column.change) updateInput(row.cells[n].firstChild, column, item);
        else fill(row.cells[n], column.content(item, index));
      });
    });
  }

  on("shift", () => {
    // A refused text has given way to the saved one, so its mark is only for the moment.
    for (const control of body.querySelectorAll("[aria-invalid]")) control.ariaInvalid = null;
    update();
  });
  on("tab", update);
  const titles = columns.map(({ key, title }) => el(title ? "th" : "td", { "data-column": key }, title));
  return el("table.editable", {}, el("thead", {}, el("tr", {}, titles)), body);
}
