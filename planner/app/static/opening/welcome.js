// The ways to open a yard: a sample, files that are chosen, and files dropped anywhere on the page.

import { button, byId, el, fill, icon } from "../common/dom.js";
import { lang, say } from "../common/words.js";
import { dialog } from "../desk/dialog.js";
import { download } from "../desk/exports.js";
import { command } from "../desk/store.js";
import { attempt } from "../desk/toast.js";
import { chooseFiles, review } from "./review.js";
import { replaced } from "./trial.js";

function ways(leave = () => {}) {
  const sample = (name) =>
    button([el("b", {}, say(`sample.${name}`)), el("span", {}, say(`sample.${name}_about`))],
      () => (leave(), attempt(command("sample", { name, lang }))));
  return [
    el("div.drop", {}, icon("upload"), el("h3", {}, say("welcome.drop")), el("p.hint", {}, say("welcome.formats")),
      button(say("welcome.choose"), () => chooseFiles(), { className: "primary" }),
      button(say("welcome.template"), () => attempt(download("template.xlsx")), { className: "link" }),
      button(say("welcome.day_template"), () => attempt(download("day.xlsx")), { className: "link" })),
    el("h3", {}, say("welcome.samples")),
    replaced(),
    el("div.samples", {}, ["small", "through", "day", "plant"].map(sample)),
  ];
}

export function openDialog() {
  const box = dialog(say("open.title"), el("div.ways", {}, ways(() => box.close())), "medium");
}

const hasFiles = (event) => event.dataTransfer.types.includes("Files");
const showDrag = (isOver) => document.body.classList.toggle("dragging", isOver);

addEventListener("dragover", (event) => hasFiles(event) && (event.preventDefault(), showDrag(true)));
addEventListener("dragleave", (event) => event.relatedTarget || showDrag(false));
addEventListener("drop", (event) => {
  if (!hasFiles(event)) return;
  event.preventDefault();
  showDrag(false);
  review([...event.dataTransfer.files]);
});

fill(byId("welcome"), el("div.ways", {}, el("h2", {}, say("welcome.heading")), el("p.lead", {}, say("welcome.lead")), ways()));
