// Builds elements. A string is always text, and never markup.

export const byId = (id) => document.getElementById(id);

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

// `tag` may have classes: "p.hint". A property such as `onclick` is a listener.
export function el(tag, properties = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = document.createElement(name);
  element.classList.add(...classes);
  element.append(...present(children));
  for (const [key, value] of Object.entries(properties)) {
    if (value === undefined || value === null) continue;
    if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else if (key in element && key !== "list") element[key] = value;
    else element.setAttribute(key, value);
  }
  return element;
}

// Replaces the content. The focus goes to the new element that has the old one's `data-key`.
export function fill(parent, ...children) {
  const key = parent.contains(document.activeElement) && document.activeElement.dataset.key;
  parent.replaceChildren(...present(children));
  if (key) parent.querySelector(`[data-key="${CSS.escape(key)}"]`)?.focus({ preventScroll: true });
}

export const options = (pairs) => pairs.map(([value, text]) => el("option", { value }, text));

const ICONS = {
  undo: "M6 3L2.5 6.5 6 10M3 6.5h6.5a3.5 3.5 0 010 7H7",
  redo: "M10 3l3.5 3.5L10 10m3-3.5H6.5a3.5 3.5 0 000 7H9",
  clock: "M8 2a6 6 0 100 12A6 6 0 008 2zm0 3v3l2 1.5",
  plus: "M8 3v10M3 8h10",
  menu: "M2.5 4h11M2.5 8h11M2.5 12h11",
  minus: "M3 8h10",
  fit: "M2.5 6V2.5H6m4 0h3.5V6m0 4v3.5H10m-4 0H2.5V10",
  play: "M5 3l8 5-8 5z",
  pause: "M5.5 3v10m5-10v10",
  left: "M10 3L5 8l5 5",
  right: "M6 3l5 5-5 5",
  up: "M3 10l5-5 5 5",
  down: "M3 6l5 5 5-5",
  cross: "M4 4l8 8m0-8l-8 8",
  tick: "M3 8.5l3.5 3.5L13 4.5",
  print: "M4.5 6V2.5h7V6m-7 5.5H2V6h12v5.5h-2.5m-7-2h7v4h-7z",
  upload: "M8 10.5v-8m-3 3l3-3 3 3M2.5 10v3.5h11V10",
};

export function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.append(...children);
  return element;
}

export const icon = (name) =>
  svg("svg", { class: "icon", viewBox: "0 0 16 16", "aria-hidden": true }, svg("path", { d: ICONS[name] }));

export const button = (text, onclick, properties = {}) =>
  el("button", { type: "button", onclick, ...properties }, text);

export const iconButton = (name, label, onclick, properties = {}) =>
  button(icon(name), onclick, { className: "plain square", title: label, "aria-label": label, ...properties });
