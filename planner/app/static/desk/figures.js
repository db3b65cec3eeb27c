// A plan's figures.

import { el, icon } from "../common/dom.js";
import { duration, say } from "../common/words.js";

const figure = (key, value, className = "") => el("div", { className }, el("dt", {}, say(`plan.${key}`)), el("dd", {}, value));

function saving({ minutes, baseline }) {
  const saved = baseline - minutes;
  if (saved < 0.5) return el("span", {}, say("plan.not_saved"));
  return el("span.saving", {}, say("plan.saved", { time: duration(saved), percent: Math.round((100 * saved) / baseline) }));
}

export const figures = (own) => [
  el("dl.figures", {},
    figure("work", duration(own.minutes)),
    figure("finish", own.finish),
    own.late !== null && figure("late", own.late ? duration(own.late) : say("plan.on_time"), own.late ? "late" : "")),
  el("p.verdict", {},
    own.baseline > 0 && saving(own),
    own.is_optimal && el("span", {}, icon("tick"), say("plan.optimal"))),
];
