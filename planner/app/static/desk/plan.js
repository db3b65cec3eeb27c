// The Plan button, a solve as it runs, and the reason where there is no plan.

import { button, byId, el, fill, icon, options } from "../common/dom.js";
import { count, lang, say, summary } from "../common/words.js";
import { form } from "./dialog.js";
import { printList } from "./exports.js";
import { outlook } from "./events.js";
import { kindField } from "./fields.js";
import { figures } from "./figures.js";
import { revealCut } from "./picture.js";
import { selectOnly, wagonsIn } from "./selection.js";
import { command, on, state } from "./store.js";
import { attempt } from "./toast.js";

const settings = { seconds: Number(localStorage.getItem("seconds") ?? 10), keep: true };
let isImproving = false;

const plan = () => attempt(command("plan", { ...settings, lang }));
// All that stand in the same place in turn share a key, so the focus stays there.
const main = (text, action, rest = {}) => button(text, action, { className: "primary wide", "data-key": "main", ...rest });

function controls(key, disabled = false) {
  const lengths = [3, 10, 30].map((n) => [n, say("count.seconds", { n })]).concat([1, 5].map((n) => [60 * n, say("count.minutes", { n })]));
  const onchange = ({ target }) => localStorage.setItem("seconds", (settings.seconds = Number(target.value)));
  return [
    main(say(`plan.${key}`), plan, { id: "solve", disabled }),
    el("div.settings", {},
      el("label", {}, say("plan.seconds"), el("select", { value: settings.seconds, onchange, "data-key": "seconds" }, options(lengths))),
      state.shift.list && el("label", {},
        el("input", { type: "checkbox", checked: settings.keep, "data-key": "keep", onchange: ({ target }) => (settings.keep = target.checked) }),
        say("plan.keep"))),
  ];
}

// Made once, so that the focus stays. The buttons come first, as "Done" will stand lower down, and a
// late click must not fall on it.
const progress = el("div.progress");
const take = main("", () => attempt(command("take")), { id: "take" });
const running = el("div.solving", {},
  el("div.group", {}, take, button(say("cancel"), () => attempt(command("cancel")), { "data-key": "main" })), progress);

function solving({ seconds, used, best }) {
  let key = best || (state.shift.list && !state.shift.is_outdated) ? "improving" : state.shift.list ? "checking" : "searching";
  if (state.status.is_compiling) key = "waiting";
  take.textContent = say(best ? "plan.take" : "plan.stop");
  fill(progress,
    el("p", {}, say(`plan.${key}`)),
    state.status.notice && el("p.hint", { role: "status" }, state.status.notice),
    el("progress", { max: seconds, value: used, "aria-label": say("plan.seconds") }),
    best ? figures(best.figures) : el("div.pending"));
  return running;
}

async function addBarriers() {
  const [field, kindOf] = await kindField();
  form({ title: say("dialog.barriers"), about: say("dialog.barriers_about"), fields: [field], toEdit: ({ kind }) => ({ edit: "add_barriers", ...kindOf(kind) }), onSaved: plan });
}

function noPlan({ reason, cuts, cures, lacks_barriers }) {
  const apply = async (number) => (await attempt(command("cure", { number }))) && plan();
  const cure = ({ text, applies }, number) => el("li", {}, el("span", {}, text),
    applies && button(say("plan.apply"), () => apply(number), { className: "primary", "data-key": number ? `cure ${number}` : "main" }));
  return [
    el("div.banner.fault", { role: "alert" }, el("div", {},
      el("h3", {}, say("plan.no_plan")), el("p", {}, reason),
      cuts.length > 0 && el("p.hint", {}, say("plan.marked"), " ",
        button(say("plan.select_marked"), () => (selectOnly(cuts), revealCut(cuts[0])), { className: "link", "data-key": !cures.length && "main" })))),
    lacks_barriers && button(say("plan.add_barriers"), () => attempt(addBarriers())),
    cures.length ? [el("h3", {}, say("plan.cures")), el("ul.cures", {}, cures.map(cure))] : el("p.hint", {}, say("plan.no_cure")),
  ];
}

function content() {
  const { yard, day, list, done, is_outdated, no_plan } = state.shift;
  if (state.status.solve) return solving(state.status.solve);
  if (no_plan) return noPlan(no_plan);
  if (is_outdated) return [el("p.banner.warning", {}, say("plan.outdated")), outlook, controls("replan")];
  if (list) {
    const ontoggle = ({ target }) => (isImproving = target.open);
    const improve = el("details", { open: isImproving, ontoggle },
      el("summary", { "data-key": isImproving ? "summary" : "main" }, say("plan.improve")), el("div", {}, controls("replan")));
    return [figures(list.figures), outlook, list.warning && el("p.banner.warning", {}, list.warning), done < list.figures.visits && !list.figures.is_optimal && improve];
  }
  const sent = wagonsIn(yard.cuts.filter((cut) => cut.deliver_to));
  const hasEvents = day?.arrivals.length > 0 || day?.tasks.some((own) => own.wagons) || yard.cuts.some((cut) => cut.stops);
  const hasJob = hasEvents || yard.trains.length + sent > 0 || yard.cuts.some(({ track }) => track === null);
  const key = hasEvents ? "ready_day" : yard.trains.length ? (sent ? "ready" : "ready_trains") : sent ? "ready_wagons" : "ready_held";
  const job = say(`plan.${key}`, { trains: count("trains", yard.trains.length), wagons: count("wagons", sent), arrivals: day?.arrivals.length });
  return [el("p.hint", {}, hasJob ? job : say("plan.no_job")), controls("plan", !hasJob)];
}

let drawn;

function draw() {
  const { yard, list, revision } = state.shift;
  const { solve, notice, is_compiling } = state.status;
  const key = JSON.stringify([revision, solve, notice, solve && is_compiling]);
  if (!yard || key === drawn) return;
  drawn = key;
  if (solve) isImproving = false;
  if (solve && running.isConnected) {
    solving(solve);
    return;
  }
  fill(byId("plan-head"),
    el("h2", {}, list ? say("plan.code", list) : say("plan.title")),
    list && button([icon("print"), say("list.print")], () => attempt(printList()), { "data-key": "print" }));
  const missed = new Set([...yard.missed, ...(state.shift.is_outdated ? [] : list?.figures.missed ?? [])]);
  const hadFocus = byId("plan-card").contains(document.activeElement);
  fill(byId("plan-card"), notice && !solve && el("p.banner", { role: "status" }, notice), content(),
    !solve && missed.size > 0 && el("p.banner.fault", {}, say("plan.missed", { trains: [...missed].join(", ") })),
    !solve && yard.warnings.length > 0 && el("p.banner.warning", {}, say("plan.check_rules", { warnings: count("warnings", yard.warnings.length) })),
    !solve && yard.eased.length > 0 && el("p.hint", {}, say("plan.eased", { changes: summary(yard.eased) })));
  // Not on "Done", where a press that was meant for the solve would tick off a visit.
  if (hadFocus && document.activeElement === document.body) byId("plan").focus({ preventScroll: true });
}

byId("plan").setAttribute("aria-label", say("plan.title"));
on("shift", draw);
on("status", draw);
