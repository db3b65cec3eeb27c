"use strict";
// The page's player: it keeps the picture of stage.js and the switch list at the same step.

const byId = (id) => document.getElementById(id);
const film = JSON.parse(byId("film").textContent);
const last = film.steps.length - 1;
const [view, station, list, scrub] = ["view", "station", "list", "scrub"].map(byId);
const cutShapes = [...station.querySelectorAll(".cut")];
const picture = stage(station, film);
const lines = [null, ...list.querySelectorAll(".move")];
const tables = [...list.querySelectorAll(".moves")];
const legend = document.querySelector(".legend ul");
const [captionOrder, captionTrip] = byId("caption").children;
const startCaption = captionOrder.textContent;
const calm = matchMedia("(prefers-reduced-motion: reduce)");

// Scrolls just enough to keep the locomotive clear of the edges.
function follow({ x, y }) {
  const point = new DOMPoint(x, y).matrixTransform(station.getScreenCTM());
  const box = view.getBoundingClientRect();
  const beyond = (at, from, size) => at - Math.min(Math.max(at, from + size / 4), from + size * 0.75);
  view.scrollBy(beyond(point.x, box.left, box.width), beyond(point.y, box.top, box.height));
}

function setWidth(width) {
  const least = Math.min(widthToFit(), view.clientWidth);
  station.style.width = `${(100 * Math.min(Math.max(width, least), 8000)) / view.clientWidth}%`;
}

let isZoomed = false;

function zoomTo(width) {
  isZoomed = true;
  setWidth(width);
  if (!playing) show(current);
}

// A station that nearly fits is shown whole; a taller one keeps its size and scrolls. One that is
// too small to read is enlarged once the work starts.
function usualWidth() {
  const width = widthToFit() > 0.75 * view.clientWidth ? widthToFit() : view.clientWidth;
  const own = station.viewBox.baseVal.width;
  return current && width < 0.6 * own ? 0.75 * own : width;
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
  if (!line && step) {
    [captionOrder.textContent, captionTrip.textContent] = [byId("caption").dataset.end, ""];
    return;
  }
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
  // A wait or a run-round is part of the visit that follows it.
  const notices = [];
  for (let row = line.previousElementSibling; row?.querySelector(".wait, .run-round"); row = row.previousElementSibling) {
    notices.unshift(row.textContent);
  }
  captionTrip.textContent = [...notices, captionTrip.textContent].join(" ");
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
    list.scrollTop += own.top - box.top - Math.max(Math.min(box.height / 3, box.height - own.height - 4), 0);
  }
  // On a phone the heading gives way.
  if (box.bottom > innerHeight) list.parentNode.scrollIntoView({ block: "end" });
}

// The player.

let current = 0;
let frame = 0;
let playing = false;

function show(step, animated = false) {
  cancelAnimationFrame(frame);
  current = Math.min(Math.max(step, 0), last);
  markLine(current);
  if (!isZoomed) setWidth(usualWidth());
  revealKey(film.steps[current].due);
  const duration = (450 + 1.3 * picture.run(current)) / byId("speed").value;
  const began = performance.now();
  const advance = () => {
    const share = animated || playing ? Math.min((performance.now() - began) / duration, 1) : 1;
    const eased = animated && !calm.matches ? share * share * (3 - 2 * share) : 1;
    follow(picture.draw(current, eased));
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
// An event is seen with the visit that follows it.
byId("chart")?.addEventListener("click", ({ target }) => {
  const { visit, after } = target.closest("[data-visit], [data-after]")?.dataset ?? {};
  if (!visit && !after) return;
  const step = lines.findIndex((line) => Number(line?.dataset.visit) >= Number(visit ?? Number(after) + 1));
  go(step < 0 ? last : step);
  list.parentNode.scrollIntoView({ block: "end" });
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

matchMedia("screen and (orientation: portrait)").addEventListener("change", () => {
  isZoomed = false;
  if (!playing) show(current);
});
show(0);
