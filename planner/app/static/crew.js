// The crew's view: the current order in large type, and the next ones.

import { button, byId, el, fill } from "./common/dom.js";
import { ahead, details, isVisit, notice, noticesBefore, place, work } from "./common/lines.js";
import { listen, promptly } from "./common/server.js";
import { languageChoice, say } from "./common/words.js";

const LINES_AHEAD = 6;
const [name, code] = [el("h1"), el("span.code")];

const next = (line) =>
  isVisit(line)
    ? el("li.visit", {}, el("span.when", {}, el("b", {}, line.number), line.time),
        el("span.what", {}, el("b", {}, `${place(line)}: ${work(line)}`), details(line)))
    : notice(line, "li");

// It stays until the crew dismisses it, even if the page is loaded again.
function announce(list, done) {
  const old = localStorage.getItem("list");
  const dismiss = () => (localStorage.setItem("list", list.code), (byId("news").hidden = true));
  byId("news").hidden = !list || old === list.code;
  if (list && old === null) dismiss();
  else if (list) fill(byId("news"), el("div", {}, say("crew.new_list", { code: list.code, old, number: done + 1 })), button(say("crew.seen"), dismiss));
}

const keepOff = (tracks = []) => tracks.length > 0 && el("section.keep-off", {},
  el("h2", {}, say("crew.keep_off")), tracks.map(({ track, why }) => el("p", {}, el("b", {}, say("list.track", { track })), why)));

function show({ name: station, list, done, is_outdated, keep_off, awaited }) {
  name.textContent = station ?? say("crew.title");
  code.textContent = list ? say("plan.code", list) : "";
  announce(list, done);
  if (!list) return fill(byId("orders"), keepOff(keep_off), el("p.rest", {}, say("crew.no_list")));
  const { before, visit, later } = ahead(list.lines, done);
  return fill(
    byId("orders"),
    is_outdated && el("p.banner.warning", {}, say("crew.outdated")),
    keepOff(keep_off),
    // They hold for the whole list, and not only before its first visit.
    done > 0 && list.lines.filter(({ kind }) => kind === "warning").map((line) => notice(line)),
    noticesBefore(before, { awaited, is_outdated }),
    visit
      ? el("section.current", {},
          el("p.when", {}, el("span", {}, say("crew.visit", { number: visit.number, total: list.figures.visits })), el("span", {}, visit.time)),
          el("h2", {}, place(visit)), el("p.work", {}, work(visit)), details(visit, visit.marks))
      : el("p.rest", {}, say("list.all_done")),
    later.length > 0 && [el("h3", {}, say("crew.next")), el("ol", {}, later.slice(0, LINES_AHEAD).map(next))],
  );
}

let [shown, held, isLoading, isStale, trouble] = [undefined, {}, false, false, null];

function warn() {
  const key = trouble ?? (isStale && "offline");
  Object.assign(byId("offline"), { hidden: !key, textContent: key ? say(`crew.${key}`) : "" });
}

// A status that comes while the list does not is no sign that all is well.
async function follow({ revision }) {
  isStale = revision !== shown && (isStale || isLoading);
  warn();
  if (revision === shown || isLoading) return;
  isLoading = true;
  try {
    const view = await promptly("/api/crew", [["has", held.list_key ?? ""]]);
    show((held = view.list_key ? { list: held.list, ...view } : view));
    [shown, isStale] = [revision, false];
  } catch {
    isStale = true;
  }
  isLoading = false;
  warn();
}

// The token stays in the address: a phone forgets its cookies when it closes the browser.
document.title = say("crew.title");
fill(byId("bar"), el("div", {}, name, code), languageChoice());
listen([], follow, (own) => ((trouble = own), warn()));
