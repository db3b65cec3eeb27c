"use strict";
// Plays the film that page.py wrote. It knows no rule of shunting: each step says where the
// locomotive runs, and how many cuts it takes or leaves there.

const byId = (id) => document.getElementById(id);
const film = JSON.parse(byId("film").textContent);
const last = film.steps.length - 1;
const [view, station, list, scrub] = ["view", "station", "list", "scrub"].map(byId);
const cutShapes = [...station.querySelectorAll(".cut")];
const fillLabels = [...station.querySelectorAll(".fill")];
const locomotive = station.querySelector(".locomotive");
const lines = [null, ...list.querySelectorAll(".move")];
const trains = [...list.querySelectorAll(".moves")].filter((table) => table.tBodies.length);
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

function stateAfter(step) {
  const standing = [...film.stock];
  let carried = [];
  for (const { legs, take, leave, depart } of film.steps.slice(1, step + 1)) {
    const [row] = legs[0];
    if (depart) standing[film.assembly] = [];
    if (take) [carried, standing[row]] = [standing[row].slice(0, take), standing[row].slice(take)];
    if (leave) standing[row] = [...carried.splice(-leave), ...standing[row]];
  }
  return { standing, carried };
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

function drawStanding({ standing, carried }, trip) {
  const present = new Set([...standing.flat(), ...carried]);
  cutShapes.forEach((shape, cut) => {
    shape.classList.toggle("gone", !present.has(cut));
    shape.classList.toggle("due", shape.dataset.trip === String(trip));
    shape.classList.toggle("later", trip < Number(shape.dataset.brightFrom));
  });
  standing.forEach((cuts, row) => {
    drawCuts(cuts, row, ways[row].length - spanOf(cuts));
    const fill = numbers.format(sizeOf(cuts));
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
  captionOrder.textContent = `${text(line, ".time")} · ${text(line, ".order")}`;
  captionTrip.textContent = `${text(line.closest("table"), ".train")} · ${text(line.parentNode, ".trip")}`;
  reveal(line);
}

function reveal(line) {
  const train = trains.indexOf(line.closest("table"));
  legend.scrollTop = legend.children[train].offsetTop;
  // The browser lays out a train only when it comes into sight: too late to scroll by.
  for (const table of trains.slice(Math.max(train - 1, 0), train + 1)) table.classList.add("seen");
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
  const { legs, trip } = film.steps[current];
  const state = stateAfter(current);
  markLine(current);
  drawStanding(state, trip);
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

const tripEnds = [...film.steps.keys()].filter((n) => film.steps[n].trip !== film.steps[n + 1]?.trip);

const commands = {
  first: () => go(0),
  previous_trip: () => go(tripEnds.filter((end) => end < current).pop() ?? 0),
  back: () => go(current - 1),
  play: togglePlay,
  forward: () => go(current + 1, true),
  next_trip: () => go(tripEnds.find((end) => end > current) ?? last),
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
