// The switch list, in which visits are ticked off.

import { button, byId, el, fill, icon } from "../common/dom.js";
import { ahead, details, isVisit, notice, noticesBefore, place, work } from "../common/lines.js";
import { say } from "../common/words.js";
import { nextShift } from "./changes.js";
import { dialog } from "./dialog.js";
import { reportListed } from "./events.js";
import { go, previewed } from "./player.js";
import { command, on, state } from "./store.js";
import { attempt, faultsOf } from "./toast.js";

const LINES_IN_A_PART = 20; // As in plan.css.
const box = byId("list");
let [drawn, rows, eventRows, isTicking] = [null, [], new Map(), false];

// The visits had to wait for events that have not been reported.
function confirmEvents(error, number, seen) {
  if (error.status !== 428) throw error;
  const yes = button(say("list.confirm"), () => (own.close(), attempt(command("tick", { number, confirmed: true }, seen))), { className: "primary" });
  const own = dialog(say("list.unreported"), el("form", {},
    el("p.hint", {}, say("list.unreported_about")), el("div.banner.warning", {}, el("div", {}, faultsOf(error))),
    el("footer", {}, button(say("cancel"), () => own.close()), yes)));
}

async function tick(number) {
  if (isTicking) return;
  isTicking = true;
  await attempt(command("tick", { number }).catch((error) => confirmEvents(error, number, state.shift.revision)));
  isTicking = false;
}

const text = (line, isNew) => [
  el("span.when", {}, el("b", {}, line.number), line.time),
  el("span.what", {}, el("b", {}, `${place(line)}: ${work(line)}`, isNew && el("span.tag", {}, say("list.new"))), details(line)),
];

const plainLine = (line) => (isVisit(line) ? el("li.visit", {}, el("div.line", {}, text(line))) : notice(line, "li"));

// The list is one stop for the Tab key, and the arrow keys move within it.
const visitRow = (line, isNew) =>
  el("li.visit", {},
    button(icon("tick"), () => tick(line.number), { className: "tick", tabIndex: -1, title: say("list.tick_up_to", line), "aria-label": say("list.tick_up_to", line) }),
    button(text(line, isNew), () => go(line.number, true), { className: "line", tabIndex: -1, title: say("list.show", line) }));

function eventRow(line) {
  const title = say("list.report", line);
  return el("li.notice.event", { "data-kind": line.kind },
    button(icon("tick"), () => attempt(reportListed(line.event)), { className: "tick", tabIndex: -1, title, "aria-label": title }), el("span", {}, line.text));
}

// The browser lays out and paints only the parts in sight, so a tick stays quick in a long list.
const inParts = (lines) =>
  Array.from({ length: Math.ceil(lines.length / LINES_IN_A_PART) }, (_, n) =>
    el("ol.part", {}, lines.slice(n * LINES_IN_A_PART, (n + 1) * LINES_IN_A_PART)));

function changes({ old, kept, new: added, dropped }) {
  return el("div.changed", {},
    el("p", { role: "status" }, say("list.kept", { kept, old, new: added.length })),
    dropped.length > 0 && el("details", {},
      el("summary", {}, say("list.dropped", { n: dropped.length })), el("div.dropped", {}, inParts(dropped.map(plainLine)))));
}

function drawLines(list) {
  const added = new Set(list.changes?.new);
  const lines = list.lines.map((line) => (isVisit(line) ? visitRow(line, added.has(line.number)) : line.event ? eventRow(line) : notice(line, "li")));
  eventRows = new Map(list.lines.flatMap(({ event }, index) => (event ? [[event, lines[index]]] : [])));
  rows = lines.filter((row) => row.matches(".visit"));
  fill(box, list.past.length > 0 && el("div", { role: "group", "aria-label": say("list.past") }, list.past.map((line) => notice(line))),
    list.changes && changes(list.changes), el("div", { role: "group", "aria-label": say("list.title") }, inParts(lines)));
}

function drawCurrent({ list, done, awaited }) {
  const { before, visit } = ahead(list.lines, done);
  const total = list.figures.visits;
  const card = visit
    ? [
        // The button comes first, so that it stays under the pointer from one visit to the next.
        el("header", {},
          el("p", {}, el("b", {}, say("crew.visit", { number: visit.number, total })), visit.time),
          button([icon("tick"), say("list.done")], () => tick(visit.number),
            { id: "tick", className: state.shift.is_outdated || awaited?.length ? "" : "primary", ariaLabel: say("list.tick", visit), "data-key": "tick" })),
        noticesBefore(before, state.shift), el("h3", {}, `${place(visit)}: ${work(visit)}`), details(visit),
      ]
    : [noticesBefore(before, state.shift), el("h3", {}, say(total ? "list.all_done" : "list.nothing")), button(say("changes.next_shift"), nextShift, { className: "wide", "data-key": "tick" })];
  fill(byId("current"), el("div.current", {}, card));
}

const topOf = (row) => row.getBoundingClientRect().top - box.getBoundingClientRect().top - box.clientTop;

function reveal(row) {
  if (!row) return;
  // A part that is out of sight has only a guessed height, which would throw the row off its place.
  const parts = [row.parentNode.previousSibling, row.parentNode, row.parentNode.nextSibling];
  for (const part of row.parentNode.parentNode.children) part.classList.toggle("near", parts.includes(part));
  box.scrollTop += topOf(row);
}

function draw() {
  const { list, done } = state.shift;
  if (!list) {
    [drawn, rows] = [null, []];
    fill(byId("current"));
    return drawFirstPlan();
  }
  if (list !== drawn) drawLines((drawn = list));
  rows.forEach((row, index) => {
    row.classList.toggle("done", (row.firstChild.disabled = index < done));
    row.ariaCurrent = index === done ? "step" : null;
    row.lastChild.tabIndex = index === Math.min(done, rows.length - 1) ? 0 : -1;
  });
  const underWay = new Set(state.shift.day?.events.filter((own) => own.is_under_way).map((own) => own.number));
  for (const [number, row] of eventRows) {
    row.classList.toggle("under-way", underWay.has(number));
    row.classList.toggle("reported", (row.firstChild.disabled = state.shift.begun.includes(number) && !underWay.has(number)));
  }
  drawCurrent(state.shift);
  return done ? reveal(rows[done] ?? rows.at(-1)) : box.scrollTo({ top: 0 });
}

function drawFirstPlan() {
  if (state.shift.list) return;
  const lines = state.status.solve?.best?.lines;
  fill(box, lines ? el("ol.provisional", {}, lines.map(plainLine)) : el("p.empty", {}, say("list.empty")));
}

box.addEventListener("keydown", (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1, ArrowLeft: 0, ArrowRight: 0 }[event.key];
  const index = rows.indexOf(event.target.closest("li"));
  if (step === undefined || index < 0) return;
  event.preventDefault();
  rows[index + step]?.[event.key === "ArrowLeft" ? "firstChild" : "lastChild"].focus();
});

function point(row) {
  box.querySelector(".previewed")?.classList.remove("previewed");
  if (!row) return;
  row.classList.add("previewed");
  const top = topOf(row);
  if (top < 0 || top + row.offsetHeight > box.clientHeight) reveal(row);
}

// In the list and, if that is up to date, in the picture. An event is shown with the visit after it.
export async function goTo({ visit, event, after }) {
  await go(Number(visit ?? Number(after) + 1), true);
  point(visit ? rows[visit - 1] : eventRows.get(Number(event)));
}

on("shift", draw);
on("status", drawFirstPlan);
on("preview", () => point(state.shift.list === drawn && previewed() && rows[previewed() - 1]));
