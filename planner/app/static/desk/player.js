// Plays the plan in the picture. At rest, the picture shows the visits that have been ticked off.
// On a day it then shows what has been reported, and the plan has a picture of its own.

/* global stage -- from the reports' stage.js */
import { button, byId, el, fill, icon, iconButton, options } from "../common/dom.js";
import { json } from "../common/server.js";
import { number, say } from "../common/words.js";
import { follow, showInstead, shownPicture } from "./picture.js";
import { on, state, tell } from "./store.js";
import { attempt } from "./toast.js";

const calm = matchMedia("(prefers-reduced-motion: reduce)");
let [film, replay] = [null, {}];
let [step, frame, isPlaying] = [0, 0, false];

const last = () => state.shift.list.figures.visits;
export const previewed = () => (film && (state.shift.has_replay || step !== state.shift.done) ? step : null);

const play = iconButton("play", say("picture.play"), toggle, { id: "play", className: "square" });
const slider = el("input", { type: "range", min: 0, "aria-label": say("picture.step"), oninput: () => go(slider.valueAsNumber) });
const speed = el("select.plain", { value: 1, "aria-label": say("picture.speed") },
  options([0.5, 1, 2, 4, 16].map((rate) => [rate, `×${number(rate)}`])));
const caption = el("span");
const preview = el("p", { id: "preview", hidden: true }, caption,
  button(say("picture.to_now"), () => (rest(), play.focus())));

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

function load() {
  cancelAnimationFrame(frame);
  setPlaying(false);
  const own = shownPicture()?.film;
  if (own !== film?.own) film = own && { own, ...stage(byId("station"), own) };
}

// Gives whether there is a film to play.
async function fetchFilm() {
  const { list_key, revision, has_replay } = state.shift;
  if (has_replay && replay.key !== list_key) await attempt(json("/api/replay").then((picture) => picture.revision === revision && (replay = { key: list_key, picture })));
  if (has_replay && revision === state.shift.revision && replay.key === list_key) (showInstead(replay.picture), load());
  return Boolean(film);
}

export async function go(wanted, isAnimated = false) {
  if (!film && !(await fetchFilm())) return;
  setPlaying(false);
  show(wanted, isAnimated && wanted <= last());
}

async function toggle() {
  if (isPlaying) return go(step);
  if (!film && !(await fetchFilm())) return undefined;
  setPlaying(true);
  return show(step < last() ? step + 1 : 1, true);
}

function rest() {
  const { list, done, has_replay, is_outdated } = state.shift;
  showInstead(null);
  load();
  // Until the picture of a new state has come, the last one may be of another list.
  if (!list || is_outdated || has_replay) film = null;
  player.hidden = !(film || has_replay) || last() === 0;
  preview.hidden = true;
  if (!player.hidden) [slider.max, slider.value, step] = [last(), done, done];
  if (film) show(done, false);
  else tell("preview");
}

let seen;
// The picture of the present may come while that of the plan is shown.
on("shift", () => (seen === (seen = state.shift.revision) && state.shift.has_replay && film) || rest());
byId("picture").append(preview);
