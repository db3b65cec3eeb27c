// The day's chart, with a line for the present. A click on it goes to that visit or event.

import { byId } from "../common/dom.js";
import { json } from "../common/server.js";
import { goTo } from "./list.js";
import { on, state } from "./store.js";
import { attempt } from "./toast.js";

const sheet = byId("chart");
let drawn;

function markNow() {
  const { x0, perMinute } = sheet.firstChild?.dataset ?? {};
  const line = sheet.querySelector(".now");
  line?.setAttribute("transform", `translate(${Math.min(state.shift.minute * perMinute, sheet.firstChild.viewBox.baseVal.width - x0 - 4)})`);
}

async function draw() {
  const { list, begun, revision } = state.shift;
  if (sheet.hidden || !begun) return;
  if (drawn !== list) {
    const chart = await json("/api/chart");
    // A later change draws it again.
    if (chart.revision !== revision) return;
    // The server escapes all that a user has typed, and the page's policy runs no inline script.
    [sheet.innerHTML, drawn] = [chart.svg, list];
  }
  markNow();
}

sheet.addEventListener("click", ({ target }) => {
  const mark = target.closest("[data-visit], [data-event]");
  if (mark) goTo(mark.dataset);
});
for (const topic of ["shift", "tab"]) on(topic, () => sheet.hidden || attempt(draw()));
