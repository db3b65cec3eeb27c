// The schematic: drawing it, zooming, and selecting in it.

import { byId, el, fill, iconButton, svg } from "../common/dom.js";
import { say } from "../common/words.js";
import { pick, selected, setSelected, toggleAll } from "./selection.js";
import { on, state, tell } from "./store.js";

const [view, station] = [byId("view"), byId("station")];
const SMALLEST_SCALE_TO_READ = 0.62;
let [drawn, instead] = [null, null];
let shapes = new Map();
let plates = new Map();
let zoom = null;
let cursor; // The cut that the arrow keys have reached.

// The server escapes all that a user has typed, and the page's policy runs no inline script.
export function paint(target, picture) {
  target.setAttribute("viewBox", `0 0 ${picture.width} ${picture.height}`);
  const fresh = svg("svg", {});
  fresh.innerHTML = picture.svg;
  const [old, wanted] = [target.firstElementChild, fresh.firstElementChild];
  if (old?.cloneNode().isEqualNode(wanted.cloneNode())) replaceChanged(old, [...wanted.children]);
  else target.replaceChildren(wanted);
}

// Laying out a thousand wagons takes long, and most changes move only a few of them.
function replaceChanged(parent, shapes) {
  const key = (shape, index) => (shape.matches(".cut") ? `cut ${shape.dataset.cut}` : index);
  const old = new Map([...parent.children].map((shape, index) => [key(shape, index), shape]));
  const wanted = new Set(shapes.map((shape, index) => {
    const twin = old.get(key(shape, index));
    old.delete(key(shape, index));
    return twin?.isEqualNode(shape) ? twin : shape;
  }));
  for (const shape of [...parent.children]) if (!wanted.has(shape)) shape.remove();
  let next = parent.firstElementChild;
  for (const shape of wanted) {
    if (shape === next) next = next.nextElementSibling;
    else parent.insertBefore(shape, next);
  }
}

const paired = (names, selector) => new Map([...station.querySelectorAll(selector)].map((shape, n) => [names[n], shape]));

// With null, the shift's own picture comes back.
export function showInstead(picture) {
  instead = picture;
  draw();
}

export const shownPicture = () => drawn;

function draw() {
  const picture = instead ?? state.shift.picture;
  if (picture && picture !== drawn) {
    const isResized = picture.width !== drawn?.width || picture.height !== drawn.height;
    if (isResized) zoom = null;
    paint(station, (drawn = picture));
    [shapes, plates] = [paired(picture.cuts, ".cut"), paired(picture.sidings, ".siding")];
    station.style.setProperty("--band", `${station.querySelector(".edge")?.getAttribute("stroke-width") ?? 0}px`);
    fill(byId("legend"), picture.legend.map(({ style, text }) => el("li", {}, swatch(style), text)));
    resize();
    // On a narrow screen, the left edge has only the lead.
    if (isResized) view.scrollLeft = (view.scrollWidth - view.clientWidth) * 0.6;
    tell("picture");
  }
  mark();
}

function swatch(style) {
  const shape = ["assembly", "closed", "reserved"].includes(style)
    ? svg("rect", { class: "plate", x: 1, y: 1, width: 18, height: 10, rx: 5 })
    : svg("path", { class: "body", d: "M0 6h20", "stroke-width": 12 });
  return svg("svg", { viewBox: "0 0 20 12", "aria-hidden": true }, svg("g", { class: "station" }, svg("g", { class: style }, shape)));
}

function mark() {
  const { cuts = [], tracks = [] } = state.shift.no_plan ?? {};
  const marked = new Set(cuts);
  for (const [id, shape] of shapes) {
    shape.classList.toggle("selected", selected.has(id));
    shape.classList.toggle("marked", marked.has(id));
    shape.classList.toggle("cursor", id === cursor);
  }
  for (const [name, shape] of plates) shape.classList.toggle("marked", tracks.includes(name));
}

const wholeScale = () => Math.min((view.offsetWidth - 2) / drawn.width, (view.offsetHeight - 2) / drawn.height);

// A station that would be too small to read is shown in part, and scrolls.
const scale = () => zoom ?? (wholeScale() >= 0.7 * SMALLEST_SCALE_TO_READ
  ? Math.max(wholeScale(), SMALLEST_SCALE_TO_READ)
  : Math.max(SMALLEST_SCALE_TO_READ, Math.min(1, (view.offsetWidth - 18) / drawn.width)));

function resize() {
  if (drawn) station.style.width = `${drawn.width * scale()}px`;
}

function zoomTo(wanted) {
  const middle = [(view.scrollLeft + view.clientWidth / 2) / view.scrollWidth, (view.scrollTop + view.clientHeight / 2) / view.scrollHeight];
  zoom = Math.min(Math.max(wanted, wholeScale()), 8);
  resize();
  view.scrollTo(middle[0] * view.scrollWidth - view.clientWidth / 2, middle[1] * view.scrollHeight - view.clientHeight / 2);
}

// Scrolls just enough to keep a point of the picture clear of the edges.
export function follow({ x, y }) {
  const point = new DOMPoint(x, y).matrixTransform(station.getScreenCTM());
  const box = view.getBoundingClientRect();
  const beyond = (at, from, size) => at - Math.min(Math.max(at, from + size / 6), from + (size * 5) / 6);
  view.scrollBy(beyond(point.x, box.left, box.width), beyond(point.y, box.top, box.height));
}

export function revealCut(id) {
  cursor = id;
  mark();
  const box = shapes.get(id)?.getBBox();
  if (box) follow({ x: box.x + box.width / 2, y: box.y + box.height / 2 });
}

export const zoomButtons = () =>
  el("div.group", {},
    iconButton("minus", say("picture.zoom_out"), () => zoomTo(scale() / 1.4)),
    iconButton("plus", say("picture.zoom_in"), () => zoomTo(scale() * 1.4)),
    iconButton("fit", say("picture.fit"), () => zoomTo(wholeScale())));

const nameOf = (names, shape) => [...names].find(([, own]) => own === shape)?.[0];

const cutsOn = (name) => state.shift.yard.cuts.filter(({ track }) => track === name).map(({ id }) => id);

function pickCut(id, isRun) {
  const cut = state.shift.yard.cuts.find((own) => own.id === id);
  if (cut) pick((cursor = id), cutsOn(cut.track), isRun);
}

station.addEventListener("click", ({ target, shiftKey }) => {
  const track = nameOf(plates, target.closest(".siding"));
  if (track === undefined) pickCut(nameOf(shapes, target.closest(".cut")), shiftKey);
  else toggleAll(cutsOn(track));
});

const isDrawn = (id) => shapes.get(id)?.matches(":not(.gone)");

function middleOf(id) {
  const { x, y, width, height } = shapes.get(id).querySelector(".edge").getBBox();
  return [x + width / 2, y + height / 2];
}

// The next cut in the same row, or the nearest in the next row. By the picture, which may show a preview.
function neighbour([right, down]) {
  const [x, y] = middleOf(cursor);
  const ahead = [...shapes.keys()].filter(isDrawn).map((id) => {
    const [ownX, ownY] = middleOf(id);
    return { id, dx: ownX - x, dy: Math.round(ownY - y) };
  }).filter(({ dx, dy }) => (down ? dy * down > 0 : !dy && dx * right > 0));
  return ahead.sort((a, b) => Math.abs(a.dy) - Math.abs(b.dy) || Math.abs(a.dx) - Math.abs(b.dx))[0]?.id ?? cursor;
}

const firstCut = () => state.shift.yard.cuts.map(({ id }) => id).find(isDrawn);

view.addEventListener("focus", () => {
  if (!isDrawn(cursor)) cursor = firstCut();
  mark();
});

view.addEventListener("keydown", (event) => {
  const way = { ArrowRight: [1, 0], ArrowLeft: [-1, 0], ArrowDown: [0, 1], ArrowUp: [0, -1] }[event.key];
  const from = isDrawn(cursor) ? cursor : firstCut();
  if (from === undefined || event.altKey || !(way || event.key === " ")) return;
  event.preventDefault();
  cursor = from;
  revealCut(way ? neighbour(way) : from);
  if (!way) pickCut(cursor, event.shiftKey);
  else if (event.shiftKey) setSelected(state.shift.yard.cuts.map(({ id }) => id).filter((id) => id === from || id === cursor), true);
});

for (const part of [view, station]) part.setAttribute("aria-label", say("picture.title"));
byId("legend").setAttribute("aria-label", say("picture.legend"));
new ResizeObserver(resize).observe(view);
on("shift", draw);
on("selection", mark);
