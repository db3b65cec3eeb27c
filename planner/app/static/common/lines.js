// A line of the switch list, for the desk and for the crew.

import { el } from "./dom.js";
import { count, say } from "./words.js";

export const isVisit = (line) => "number" in line;

export const place = (line) => say("list.track", { track: line.place });

export const work = (line) => `${line.action} ${count("wagons", line.wagons).replace(" ", "\u00a0")}`;

// The desk only counts the wagons that bear a mark, and the crew is told which they are.
export const details = (line, marks = line.counted_marks) => [
  el("span.ends", {}, line.ends),
  el(
    "span.parting",
    {},
    el("span", {}, say("list.part", { parting: line.parting })),
    el("span", {}, say("list.in_hand", { n: line.in_hand }), line.tonnes && `, ${line.tonnes}`),
  ),
  line.barriers && el("b.marks", {}, line.barriers),
  marks && el("span.marks", {}, marks),
];

export const notice = (line, tag = "p") => el(`${tag}.notice`, { "data-kind": line.kind }, line.text);

// Before the next visit. Of events it tells what has been reported, and not what was planned.
export function noticesBefore(lines, { awaited = [], is_outdated }) {
  const holds = ({ event, kind }) => !event && !(kind === "wait" && is_outdated && awaited.length);
  const awaits = awaited.length > 0 && { kind: "warning", text: say("crew.awaits", { events: awaited.join("; ") }) };
  return [...lines.filter(holds), awaits].map((line) => line && notice(line));
}

// The next visit, the notices between it and the one before, and all that follows it.
export function ahead(lines, done) {
  const rest = lines.slice(lines.findIndex((line) => line.number === done) + 1);
  const at = rest.findIndex(isVisit);
  return at < 0 ? { before: rest, later: [] } : { before: rest.slice(0, at), visit: rest[at], later: rest.slice(at + 1) };
}
