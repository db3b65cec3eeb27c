// Shares the height between the picture and the tables. Left alone, it follows the picture's shape.

import { byId } from "../common/dom.js";
import { say } from "../common/words.js";
import { on, state } from "./store.js";

const [desk, divider, panel, view] = ["desk", "divider", "picture", "view"].map(byId);
const LARGEST_SCALE = 1.15;
let chosen = null;

function share() {
  const { picture } = state.shift;
  if (!picture) return;
  const scale = Math.min(view.offsetWidth / picture.width, LARGEST_SCALE);
  // Seven rows of the table are in sight, and one even on a screen so low that the page scrolls.
  const most = innerHeight >= 760 ? innerHeight - 440 : Math.min(480, innerHeight - 220);
  const height = chosen ?? Math.min(picture.height * scale + panel.offsetHeight - view.offsetHeight, most);
  desk.style.setProperty("--picture", `${Math.round(height)}px`);
  divider.ariaValueNow = Math.round((100 * panel.offsetHeight) / desk.clientHeight);
}

function choose(height) {
  chosen = height;
  share();
}

divider.ariaLabel = divider.title = say("picture.divider");
divider.addEventListener("pointerdown", ({ pointerId }) => divider.setPointerCapture(pointerId));
divider.addEventListener("pointermove", ({ pointerId, clientY }) =>
  divider.hasPointerCapture(pointerId) && choose(clientY - panel.getBoundingClientRect().top - 5));
divider.addEventListener("dblclick", () => choose(null));
divider.addEventListener("keydown", ({ key }) => {
  const step = { ArrowDown: 40, ArrowUp: -40 }[key];
  if (step) choose(panel.offsetHeight + step);
});
addEventListener("resize", share);
on("picture", share);
