// Gives the focus a new place when a change has taken away the control that had it.

import { byId } from "../common/dom.js";
import { on } from "./store.js";

let [last, area] = [null, null];

document.addEventListener("focusin", ({ target }) => {
  if (!target.closest("dialog")) [last, area] = [target, target.closest("#bar, #tables, #plan")?.id];
});

function successor() {
  if (area === "bar") return byId("bar").querySelector(`[data-key="${last.dataset.key}"]`);
  if (area === "tables") return byId("tabs").querySelector('[tabindex="0"]');
  if (area !== "plan") return null;
  return (last.matches("#list .tick") && byId("list").querySelector('[tabindex="0"]')) || byId("plan");
}

// The browser leaves the focus on a hidden or disabled control for a moment.
const isUsable = (control) => control !== document.body && control.checkVisibility() && !control.disabled;

function restore() {
  if (!last || isUsable(last) || isUsable(document.activeElement) || document.querySelector("dialog[open]")) return;
  (successor() ?? byId("view")).focus({ preventScroll: true });
}

// After all the others have drawn the change.
on("shift", () => queueMicrotask(restore));
// The event does not bubble.
document.addEventListener("close", restore, true);
