"use strict";
// Plays the film that film.py wrote. It knows no rule of shunting: each step says where the
// locomotive runs, and how many cuts it takes or leaves there.

const byId = (id) => document.getElementById(id);
const film = JSON.parse(byId("film").textContent);
const last = film.steps.length - 1;
const [view, station, list, scrub] = ["view", "station", "list", "scrub"].map(byId);
const cutShapes = [...station.querySelectorAll(".cut")];
const fillLabels = [...station.querySelectorAll(".fill")];
const locomotive = station.querySelector(".locomotive");
const lines = [null, ...list.querySelectorAll(".move")];
const tables = [...list.querySelectorAll(".moves")];
const legend = document.querySelector(".legend ul");
const [captionOrder, captionTrip] = byId("caption").children;
const startCaption = captionOrder.textContent;
const numbers = new Intl.NumberFormat(document.documentElement.lang);
const calm = matchMedia("(prefers-reduced-motion: reduce)");

// Geometry, as in polyline.py.

const ways = film.ways.map((points) => {
  let length = 0;
  const legs = points.slice(1).map(([toX, toY], index) => {
    const [x, y] = points[index];
    const leg = { x, y, before: length, angle: Math.atan2(toY - y, toX - x) };
    length += Math.hypot(toX - x, toY - y);
    return leg;
  });
  return { legs, length };
});

function locate(way, offset) {
  const { x, y, before, angle } = way.legs.filter((leg) => leg.before <= offset).pop() ?? way.legs[0];
  const along = offset - before;
  return { x: x + along * Math.cos(angle), y: y + along * Math.sin(angle), angle };
}

function stretch(way, start, end) {
  const corners = way.legs.filter((leg) => start < leg.before && leg.before < end);
  const points = [locate(way, start), ...corners, locate(way, end)];
  return `M${points.map(({ x, y }) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`;
}

function chord(way, start, end) {
  const [near, far] = [locate(way, start), locate(way, end)];
  const angle = Math.atan2(far.y - near.y, far.x - near.x);
  return { x: (near.x + far.x) / 2, y: (near.y + far.y) / 2, angle };
}

function place(shape, { x, y, angle }) {
  shape.setAttribute("transform", `translate(${x} ${y}) rotate(${(angle * 180) / Math.PI})`);
}

const sizeOf = (cuts) => cuts.reduce((sum, cut) => sum + film.sizes[cut], 0) / 100;
const spanOf = (cuts) => sizeOf(cuts) * film.slot;

// The picture.

// The yard just before the step's coupling or uncoupling, and just after.
function statesAround(step) {
  const standing = [...film.stock];
  let carried = film.carried;
  let before;
  film.steps.slice(0, step + 1).forEach(({ legs, take, leave, depart }, index) => {
    const [row] = legs.at(-1);
    if (depart) standing[film.assembly] = [];
    if (index === step) before = { standing: [...standing], carried };
    if (take) [carried, standing[row]] = [[...carried, ...standing[row].slice(0, take)], standing[row].slice(take)];
    if (leave) [carried, standing[row]] = [carried.slice(0, -leave), [...carried.slice(-leave), ...standing[row]]];
  });
  return [before, { standing, carried }];
}

const drawnAt = [];

function drawCuts(cuts, row, offset) {
  for (const cut of cuts) {
    const span = spanOf([cut]);
    if (drawnAt[cut] !== `${row} ${offset}`) {
      drawnAt[cut] = `${row} ${offset}`;
      for (const path of cutShapes[cut].querySelectorAll("path")) {
        const inset = film.insets[path.classList[0]] * Math.min(1, span / 8);
        path.setAttribute("d", stretch(ways[row], offset + inset, offset + span - inset));
      }
      place(cutShapes[cut].lastElementChild, locate(ways[row], offset + span / 2));
    }
    offset += span;
  }
}

function drawStanding({ standing, carried }, after, { trip, due = [] }) {
  const present = new Set([...standing.flat(), ...carried]);
  cutShapes.forEach((shape, cut) => {
    shape.classList.toggle("gone", !present.has(cut));
    shape.classList.toggle("due", due.includes(cut));
    shape.classList.toggle("later", trip < Number(shape.dataset.brightFrom));
  });
  standing.forEach((cuts, row) => {
    drawCuts(cuts, row, ways[row].length - spanOf(cuts));
    const fill = numbers.format(sizeOf(after.standing[row]));
    if (fillLabels[row].textContent !== fill) fillLabels[row].textContent = fill;
  });
}

function drawRoute(legs, carried) {
  const runs = legs.filter(([, start, end]) => start !== end);
  const paths = runs.map(([row, ...ends]) =>
    stretch(ways[row], Math.min(...ends) - film.locomotive, Math.max(...ends) + spanOf(carried)),
  );
  station.querySelector(".route").setAttribute("d", paths.join(""));
}

const runOf = (legs) => legs.reduce((sum, [, start, end]) => sum + Math.abs(end - start), 0);

function drawConsist(legs, carried, share) {
  let left = runOf(legs) * share;
  let [row, start, end] = legs[0];
  if (legs.length > 1 && left > Math.abs(end - start)) {
    left -= Math.abs(end - start);
    [row, start, end] = legs[1];
  }
  const coupler = start + Math.sign(end - start) * left;
  place(locomotive, chord(ways[row], coupler - film.locomotive, coupler));
  drawCuts(carried, row, coupler);
  follow(locate(ways[row], coupler));
}

// Scrolls just enough to keep the locomotive clear of the edges.
function follow({ x, y }) {
  const point = new DOMPoint(x, y).matrixTransform(station.getScreenCTM());
  const box = view.getBoundingClientRect();
  const beyond = (at, from, size) => at - Math.min(Math.max(at, from + size / 4), from + size * 0.75);
  view.scrollBy(beyond(point.x, box.left, box.width), beyond(point.y, box.top, box.height));
}

function zoomTo(width) {
  const least = Math.min(widthToFit(), view.clientWidth);
  station.style.width = `${(100 * Math.min(Math.max(width, least), 8000)) / view.clientWidth}%`;
  if (!playing) show(current);
}

function widthToFit() {
  const { width, height } = station.viewBox.baseVal;
  return Math.min(view.clientWidth, ((view.clientHeight - 1) * width) / height);
}

const zoomBy = (factor) => zoomTo(station.getBoundingClientRect().width * factor);

// The switch list.

function markLine(step) {
  list.querySelector("[aria-current]")?.removeAttribute("aria-current");
  scrub.value = byId("step").textContent = step;
  const line = lines[step];
  if (!line) {
    [captionOrder.textContent, captionTrip.textContent] = [startCaption, ""];
    list.scrollTop = legend.scrollTop = 0;
    return;
  }
  line.setAttribute("aria-current", "step");
  const text = (parent, selector) => parent.querySelector(selector).textContent;
  if (document.body.matches(".short")) {
    const named = (cell, gap) => text(tables[0].tHead, cell) + gap + text(line, cell);
    captionOrder.textContent = `${text(line, ".time")} · ${named(".track", " ")}: ${text(line, ".order span")}`;
    captionTrip.textContent = `${named(".part", ": ")} · ${named(".in_hand", ": ")}`;
  } else {
    captionOrder.textContent = `${text(line, ".time")} · ${text(line, ".order")}`;
    captionTrip.textContent = `${text(line.closest("table"), ".train")} · ${text(line.parentNode, ".trip")}`;
  }
  reveal(line);
}

// A long legend scrolls to the train that is being worked on.
function revealKey(due = []) {
  const train = due.map((cut) => cutShapes[cut].dataset.train).find(Boolean);
  if (train) legend.scrollTop = legend.children[train].offsetTop;
}

function reveal(line) {
  const index = tables.indexOf(line.closest("table"));
  // The browser lays out a table only when it comes into sight: too late to scroll by.
  for (const table of tables.slice(Math.max(index - 1, 0), index + 1)) table.classList.add("seen");
  const [own, box] = [line.getBoundingClientRect(), list.getBoundingClientRect()];
  if (own.top < box.top + 60 || own.bottom > box.bottom - 40) {
    list.scrollTop += own.top - box.top - box.height / 3;
  }
}

// The player.

let current = 0;
let frame = 0;
let playing = false;

function show(step, animated = false) {
  cancelAnimationFrame(frame);
  current = Math.min(Math.max(step, 0), last);
  const { legs } = film.steps[current];
  // Coupling moves nothing, so the cuts are drawn as they are on the way to it.
  const [state, after] = statesAround(current);
  markLine(current);
  revealKey(film.steps[current].due);
  drawStanding(state, after, film.steps[current]);
  drawRoute(legs, state.carried);
  const duration = (450 + 1.3 * runOf(legs)) / byId("speed").value;
  const began = performance.now();
  const advance = () => {
    const share = animated || playing ? Math.min((performance.now() - began) / duration, 1) : 1;
    const eased = animated && !calm.matches ? share * share * (3 - 2 * share) : 1;
    drawConsist(legs, state.carried, eased);
    if (share < 1) frame = requestAnimationFrame(advance);
    else if (playing && current < last) show(current + 1, true);
    else setPlaying(false);
  };
  advance();
}

const playIcon = byId("play").querySelector("path");
const icons = { play: playIcon.getAttribute("d"), pause: "M3 2h4v12H3zm6 0h4v12H9z" };

function setPlaying(on) {
  playing = on;
  byId("play").setAttribute("aria-pressed", on);
  playIcon.setAttribute("d", on ? icons.pause : icons.play);
}

function go(step, animated = false) {
  setPlaying(false);
  show(step, animated && step <= last);
}

function togglePlay() {
  if (playing) return go(current);
  setPlaying(true);
  return show(current < last ? current + 1 : 1, true);
}

const commands = {
  first: () => go(0),
  previous_trip: () => go(film.stops.filter((end) => end < current).pop() ?? 0),
  back: () => go(current - 1),
  play: togglePlay,
  forward: () => go(current + 1, true),
  next_trip: () => go(film.stops.find((end) => end > current) ?? last),
  last: () => go(last),
  zoom_in: () => zoomBy(1.4),
  zoom_out: () => zoomBy(1 / 1.4),
  fit: () => zoomTo(widthToFit()),
  print: () => window.print(),
};
const keys = {
  Home: "first", PageUp: "previous_trip", ArrowLeft: "back", " ": "play", ArrowRight: "forward",
  PageDown: "next_trip", End: "last", "+": "zoom_in", "=": "zoom_in", "-": "zoom_out", 0: "fit",
};

for (const [id, command] of Object.entries(commands)) {
  byId(id).addEventListener("click", (event) => {
    // After a click, Space is to play and not to press this button again.
    if (event.detail) byId(id).blur();
    command();
  });
}
scrub.addEventListener("input", () => go(Number(scrub.value)));
list.addEventListener("click", ({ target }) => {
  const line = target.closest(".move");
  if (line) go(lines.indexOf(line), true);
});
document.addEventListener("keydown", (event) => {
  const own = event.key === " " && event.target.matches("button");
  if (own || event.ctrlKey || event.metaKey || event.altKey || !(event.key in keys)) return;
  event.preventDefault();
  commands[keys[event.key]]();
});

// The crew's copy shows the yard as they will find it.
let beforePrint = 0;
addEventListener("beforeprint", () => {
  beforePrint = current;
  go(0);
});
addEventListener("afterprint", () => go(beforePrint));

// A station that nearly fits is shown whole; a taller one keeps its size and scrolls.
function frameStation() {
  zoomTo(widthToFit() > 0.75 * view.clientWidth ? widthToFit() : view.clientWidth);
}

matchMedia("screen and (orientation: portrait)").addEventListener("change", frameStation);
frameStation();
