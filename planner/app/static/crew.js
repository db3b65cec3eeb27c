// The crew's view: the current order in large type, and the next ones.

import { byId, el, fill } from "./common/dom.js";
import { ahead, details, isVisit, notice, place, work } from "./common/lines.js";
import { json, listen } from "./common/server.js";
import { languageChoice, say } from "./common/words.js";

const LINES_AHEAD = 6;
const [name, code] = [el("h1"), el("span.code")];

const next = (line) =>
  isVisit(line)
    ? el("li.visit", {}, el("span.when", {}, el("b", {}, line.number), line.time),
        el("span.what", {}, el("b", {}, `${place(line)}: ${work(line)}`), details(line)))
    : notice(line, "li");

function show({ name: station, list, done, is_outdated }) {
  name.textContent = station ?? say("crew.title");
  code.textContent = list ? say("plan.code", list) : "";
  if (!list) return fill(byId("orders"), el("p.rest", {}, say("crew.no_list")));
  const { before, visit, later } = ahead(list.lines, done);
  return fill(
    byId("orders"),
    is_outdated && el("p.banner.warning", {}, say("crew.outdated")),
    before.map((line) => notice(line)),
    visit
      ? el("section.current", {},
          el("p.when", {}, el("span", {}, say("crew.visit", { number: visit.number, total: list.figures.visits })), el("span", {}, visit.time)),
          el("h2", {}, place(visit)), el("p.work", {}, work(visit)), details(visit, visit.marks))
      : el("p.rest", {}, say("list.all_done")),
    later.length > 0 && [el("h3", {}, say("crew.next")), el("ol", {}, later.slice(0, LINES_AHEAD).map(next))],
  );
}

let shown;
let held = {};
let queue = Promise.resolve();

function showLink(trouble) {
  Object.assign(byId("offline"), { hidden: !trouble, textContent: trouble && say(`crew.${trouble}`) });
}

function follow({ revision }) {
  queue = queue
    .then(async () => {
      if (revision === shown) return;
      const view = await json("/api/crew", null, [["has", held.list_key ?? ""]]);
      show((held = view.list_key ? { list: held.list, ...view } : view));
      shown = revision;
    })
    .catch(() => showLink("offline"));
}

// The token stays in the address: a phone forgets its cookies when it closes the browser.
document.title = say("crew.title");
fill(byId("bar"), el("div", {}, name, code), languageChoice());
listen([], follow, showLink);
