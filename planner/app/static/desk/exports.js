// Printing, downloads, and the link for the crew.

import { button, byId, el, options } from "../common/dom.js";
import { address, json, Refusal, request } from "../common/server.js";
import { say } from "../common/words.js";
import { dialog } from "./dialog.js";
import { settled, state } from "./store.js";
import { attempt } from "./toast.js";

export const about = await json("/api/about");

// Fetched first, so that a refusal is shown on the page and not saved as the file.
export async function download(name, saveAs = name) {
  const href = URL.createObjectURL(await (await request(`/download/${name}`)).blob());
  el("a", { href, download: saveAs }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function markNewLines(paper) {
  const { list, done } = state.shift;
  const rows = paper.querySelectorAll("tr.move .order");
  for (const number of list.changes?.new ?? []) if (number > done) rows[number - 1].prepend(el("small.progress", {}, say("list.new")));
}

// A time that was typed just before the click may yet change the yard.
export async function printList() {
  await settled();
  if (state.shift.is_outdated) throw new Refusal([say("plan.replan_first")]);
  byId("paper")?.remove();
  const onload = ({ target }) => (markNewLines(target.contentDocument), target.contentWindow.print());
  document.body.append(el("iframe", { id: "paper", src: address("/print"), tabIndex: -1, "aria-hidden": true, onload }));
}

export function downloads() {
  const { list, is_outdated } = state.shift;
  const hasList = list && !is_outdated;
  const item = (what, ending) => {
    const saveAs = what === "list" ? `list-${list.code}.${ending}` : undefined;
    return button(say(`download.${what}_${ending}`), () => (box.close(), attempt(download(`${what}.${ending}`, saveAs))));
  };
  const box = dialog(say("download.title"), el("div.menu", {},
    el("h3", {}, say("download.list")),
    hasList ? ["xlsx", "csv", "txt", "html"].map((ending) => item("list", ending)) : el("p.hint", {}, say("error.no_list")),
    hasList && state.shift.begun && item("chart", "svg"),
    el("h3", {}, say("download.yard")),
    ["xlsx", "json"].map((ending) => item("yard", ending)),
    state.shift.day?.events.some((own) => own.is_under_way) && el("p.banner.warning", {}, say("download.under_way")),
    el("p.hint", {}, say("download.folder", about))));
}

export function crewLink() {
  const [code, open] = [el("img.code"), el("a.button", { target: "_blank" }, say("crew.open"))];
  const links = about.crew_links.map(([link, adapter]) => [link, `${adapter} (${new URL(link).hostname})`]);
  const chosen = links.find(([link]) => new URL(link).host === localStorage.getItem("network")) ?? links[0];
  function show(link) {
    Object.assign(code, { src: address("/api/crew-code.svg", [["link", link]]), alt: (open.href = link) });
    localStorage.setItem("network", new URL(link).host);
  }
  show(chosen[0]);
  dialog(say("crew.title"), el("div.menu", {},
    el("p", {}, say("crew.about")),
    links.length > 1 && el("label.group", {}, say("crew.network"), el("select", { value: chosen[0], onchange: ({ target }) => show(target.value) }, options(links))),
    !about.is_local && code,
    el("p.hint", {}, say(about.is_local ? "crew.local" : "crew.scan")),
    open));
}
