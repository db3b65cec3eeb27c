// Plays the plan in the picture. At rest, the picture shows the visits that have been ticked off.

/* global stage -- from the reports' stage.js */
import { button, byId, el, fill, icon, iconButton, options } from "../common/dom.js";
import { number, say } from "../common/words.js";
import { follow } from "./picture.js";
import { on, state, tell } from "./store.js";

const calm = matchMedia("(prefers-reduced-motion: reduce)");
let film = null;
let [step, frame, isPlaying] = [0, 0, false];

const last = () => state.shift.picture.film.steps.length - 1;
export const previewed = () => (film && step !== state.shift.done ? step : null);

const play = iconButton("play", say("picture.play"), toggle, { id: "play", className: "square" });
const slider = el("input", { type: "range", min: 0, "aria-label": say("picture.step"), oninput: () => go(slider.valueAsNumber) });
const speed = el("select.plain", { value: 1, "aria-label": say("picture.speed") },
  options([0.5, 1, 2, 4, 16].map((rate) => [rate, `×${number(rate)}`])));
const caption = el("span");
const preview = el("p", { id: "preview", hidden: true }, caption,
  button(say("picture.to_now"), () => (go(state.shift.done), play.focus())));

export const player = el("div.group", { id: "player", hidden: true },
  iconButton("left", say("picture.back"), () => go(step - 1)), play,
  iconButton("right", say("picture.forward"), () => go(step + 1, true)), slider, speed);

function show(wanted, isAnimated) {
  cancelAnimationFrame(frame);
  slider.value = step = Math.min(Math.max(wanted, 0), last());
  preview.hidden = previewed() === null;
  caption.textContent = say(step ? "picture.preview" : "picture.preview_start", { number: step });
  tell("preview");
  const [began, duration] = [performance.now(), (450 + 1.3 * film.run(step)) / speed.value];
  const advance = () => {
    const share = isAnimated ? Math.min((performance.now() - began) / duration, 1) : 1;
    const place = film.draw(step, calm.matches ? 1 : share * share * (3 - 2 * share));
    if (step) follow(place);
    if (share < 1) frame = requestAnimationFrame(advance);
    else if (isPlaying && step < last()) show(step + 1, true);
    else setPlaying(false);
  };
  advance();
}

function setPlaying(wanted) {
  if (wanted === isPlaying) return;
  isPlaying = wanted;
  play.title = play.ariaLabel = say(wanted ? "picture.pause" : "picture.play");
  fill(play, icon(wanted ? "pause" : "play"));
}

export function go(wanted, isAnimated = false) {
  if (!film) return;
  setPlaying(false);
  show(wanted, isAnimated && wanted <= last());
}

function toggle() {
  if (isPlaying) return go(step);
  setPlaying(true);
  return show(step < last() ? step + 1 : 1, true);
}

on("picture", () => {
  cancelAnimationFrame(frame);
  setPlaying(false);
  const own = state.shift.picture.film;
  film = own && stage(byId("station"), own);
  player.hidden = !own || last() === 0;
  preview.hidden = true;
  if (own) slider.max = last();
});
on("shift", () => go(state.shift.done));
byId("picture").append(preview);
