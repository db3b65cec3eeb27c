// The table of wagons. Only the rows in sight are in the page, so thousands stay quick.

import { button, byId, el, fill } from "../common/dom.js";
import { count, say } from "../common/words.js";
import { revealCut } from "./picture.js";
import { pick, selected, setSelected, toggleAll } from "./selection.js";
import { on, state } from "./store.js";
import { wagonRows } from "./wagon-rows.js";

const ROW_HEIGHT = 30; // As in tables.css.
const SPARE_ROWS = 12;
const sheet = byId("wagons");
const [head, body, empty] = [el("thead"), el("tbody"), el("p.empty")];
const all = el("input", { type: "checkbox", "aria-label": say("wagons.select_all"), onclick: () => toggleAll(ids()) });
const filters = new Map();
let [rows, listed, columns, cursor, firstDrawn] = [[], [], [], 0, 0];

export const wagonTools = el("div.group");
const ids = () => listed.map(({ id }) => id);

function drawHead() {
  const filter = ({ key, title }) =>
    el("input", {
      type: "search", value: filters.get(key) ?? "", placeholder: say("wagons.filter_hint"), "data-key": key,
      "aria-label": say("wagons.filter", { column: title }),
      oninput: ({ target }) => (filters.set(key, target.value), sheet.scrollTo({ top: 0 }), applyFilters()),
    });
  fill(head, el("tr", {}, el("th.pick", {}, all),
    columns.map((column) => el("th", { "data-column": column.key }, el("span", { title: column.title }, column.title), filter(column)))));
}

// Track 1 is not also tracks 10 to 19: a text that fills a whole cell finds only such cells.
function test({ key, index }) {
  const wanted = filters.get(key).trim().toLowerCase();
  const isWhole = ["track", "position"].includes(key) && rows.some(({ cells }) => cells[index].toLowerCase() === wanted);
  return ({ cells }) => (isWhole ? cells[index].toLowerCase() === wanted : cells[index].toLowerCase().includes(wanted));
}

function clearFilters() {
  filters.clear();
  drawHead();
  applyFilters();
}

function applyFilters() {
  const tests = columns.filter(({ key }) => filters.get(key)?.trim()).map(test);
  listed = rows.filter((row) => tests.every((passes) => passes(row)));
  cursor = Math.max(0, Math.min(cursor, listed.length - 1));
  empty.textContent = listed.length ? "" : say(rows.length ? "wagons.no_match" : "wagons.none");
  fill(wagonTools, tests.length > 0 && [
    el("span.hint", { role: "status" }, say("wagons.listed", { shown: listed.length, total: count("rows", rows.length) })),
    button(say("wagons.clear_filters"), () => (clearFilters(), all.focus())),
  ]);
  drawRows();
}

function spacer(count) {
  const row = el("tr.spacer", { "aria-hidden": true });
  row.style.height = `${count * ROW_HEIGHT}px`;
  return row;
}

const firstInSight = () => Math.floor(sheet.scrollTop / ROW_HEIGHT);

function drawRows() {
  const marked = new Set(state.shift.no_plan?.cuts);
  firstDrawn = Math.min(firstInSight(), listed.length);
  const from = Math.max(0, firstDrawn - SPARE_ROWS);
  const inSight = listed.slice(from, firstDrawn + Math.ceil(sheet.clientHeight / ROW_HEIGHT) + SPARE_ROWS);
  const stop = cursor >= from && cursor < from + inSight.length ? cursor : firstDrawn;
  const draw = ({ id, key, wagon, cells }, n) =>
    el("tr", { className: selected.has(id) ? "selected" : "", onclick: (event) => choose(from + n, event.shiftKey) },
      el("td.pick", {}, el("input", { type: "checkbox", checked: selected.has(id), tabIndex: from + n === stop ? 0 : -1,
        "data-key": key, "aria-label": say("wagons.select", { wagon }), onfocus: () => (cursor = from + n) })),
      columns.map(({ index }) => el("td", { title: cells[index] }, !index && marked.has(id) && el("b.flag", {}, "!"), cells[index])));
  fill(body, spacer(from), inSight.map(draw), spacer(listed.length - from - inSight.length));
  const chosen = listed.filter(({ id }) => selected.has(id)).length;
  Object.assign(all, { checked: chosen > 0 && chosen === listed.length, indeterminate: chosen > 0 && chosen < listed.length });
}

function choose(index, isRun) {
  cursor = index;
  pick(listed[index].id, ids(), isRun);
  revealCut(listed[index].id);
}

function scrollTo(index) {
  const room = sheet.clientHeight - head.offsetHeight - ROW_HEIGHT;
  sheet.scrollTop = Math.min(Math.max(sheet.scrollTop, index * ROW_HEIGHT - room), index * ROW_HEIGHT);
  cursor = index;
  drawRows();
}

export function revealRow(id) {
  if (!ids().includes(id)) clearFilters();
  // To the top, as on a low screen the rest of the table is below the window's edge.
  sheet.scrollTop = ids().indexOf(id) * ROW_HEIGHT;
  scrollTo(ids().indexOf(id));
  const row = body.querySelector('[tabindex="0"]')?.closest("tr").getBoundingClientRect();
  const covered = row ? row.bottom - byId("selection").getBoundingClientRect().top : 0;
  // No further than leaves the search in sight.
  if (covered > 0) scrollBy(0, Math.min(covered, byId("find").getBoundingClientRect().top));
}

body.addEventListener("keydown", (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1, PageDown: 10, PageUp: -10, End: Infinity, Home: -Infinity }[event.key];
  if (!step) return;
  event.preventDefault();
  const from = cursor;
  scrollTo(Math.min(Math.max(cursor + step, 0), listed.length - 1));
  body.querySelector('[tabindex="0"]').focus({ preventScroll: true });
  if (event.shiftKey) setSelected(ids().slice(Math.min(from, cursor), Math.max(from, cursor) + 1), true);
});

sheet.append(el("table", {}, head, body), empty);
sheet.addEventListener("scroll", () => Math.abs(firstInSight() - firstDrawn) > SPARE_ROWS / 2 && drawRows());
new ResizeObserver(drawRows).observe(sheet);
on("selection", drawRows);
on("shift", () => {
  if (!state.shift.yard) return;
  const before = JSON.stringify(columns);
  ({ rows, columns } = wagonRows(state.shift.yard));
  if (JSON.stringify(columns) !== before) drawHead();
  applyFilters();
});
