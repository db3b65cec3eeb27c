// A trial reading: its outcome, and the choices that bear on it. `again` reads the files again.

import { el, options, svg } from "../common/dom.js";
import { count, say, sentence } from "../common/words.js";
import { paint } from "../desk/picture.js";
import { remarkLine, sheetView } from "./sheet.js";

function outcome({ yard, remarks, sheets, keeps_tracks }) {
  const counted = (level) => remarks.filter((remark) => remark.level === level).length;
  const key = sheets.length ? "open.not_yet" : "open.not_this_file";
  if (!yard) return el("p.banner.fault", { role: "alert" }, say(key, { faults: count("faults", counted("fault")) }));
  const found = Object.fromEntries(["sidings", "wagons", "trains"].map((noun) => [noun, count(noun, yard[noun])]));
  const warnings = counted("warning") > 0 && `${sentence(count("warnings", counted("warning")))}.`;
  return el("p.banner.good", { role: "status" }, [say("open.found", found), keeps_tracks && say("open.keeps_tracks"), warnings].filter(Boolean).join(" "));
}

const choice = (label, key, value, pairs, set) =>
  el("label", {}, label, el("select", { value, "data-key": key, onchange: ({ target }) => set(target.value) }, options(pairs)));

function stationChoices({ stations, station, sidings, start, yard }, choices, again) {
  const text = ({ node, sidings: n, place }) => `${place || node} (${count("sidings", n)})`;
  const assembly = yard?.assembly ?? choices.assembly;
  return el("div.choices", {},
    stations.length > 1 && choice(say("open.station"), "station", station, stations.map((own) => [own.node, text(own)]),
      (node) => (Object.assign(choices, { station: Number(node), assembly: null }), again())),
    sidings.length > 0 && choice(say("field.assembly"), "assembly", assembly ?? "",
      [...(assembly ? [] : [["", say("open.choose")]]), ...sidings.map((name) => [name, name])],
      (name) => ((choices.assembly = name || null), again())),
    start && el("label", {}, say("field.starts"),
      el("input", { value: start, size: 6, "data-key": "start", onchange: ({ target }) => ((choices.start = target.value.trim() || null), again()) })));
}

const fanChoice = (choices, again) =>
  el("label.fan", {},
    el("input", { type: "checkbox", checked: Boolean(choices.fan), "data-key": "fan",
      onchange: ({ target }) => (Object.assign(choices, { fan: target.checked, assembly: null }), again()) }),
    say("open.fan"));

let areOptionsOpen = false;

const ENCODINGS = ["cp1251", "cp866", "koi8-r", "cp1252", "cp1250", "cp850"];

function readingOptions(sheet, remarks, { reading }, again) {
  const flag = (key) => el("label", {},
    el("input", { type: "checkbox", checked: reading[key], "data-key": key, onchange: ({ target }) => ((reading[key] = target.checked), again()) }),
    say(`open.${key}`));
  const [heading = "", text = ""] = Object.entries(reading.where)[0] ?? [];
  const headings = sheet.headings.filter((own) => own.text).map((own) => [own.text, own.text]);
  const column = el("select", { value: heading, "data-key": "where", onchange }, options([["", say("open.where_any")], ...headings]));
  const value = el("input", { value: text, "data-key": "where-is", onchange });
  function onchange() {
    const where = column.value && value.value.trim() ? { [column.value]: value.value } : {};
    if (JSON.stringify(where) === JSON.stringify(reading.where)) return;
    reading.where = where;
    again();
  }
  const flags = ["reverse_position", "reverse_place", "put_back", "run_in"];
  const isSet = Boolean(heading || reading.encoding) || flags.some((key) => reading[key]);
  const open = areOptionsOpen || isSet || remarks.some((remark) => remark.points_to_options);
  const encoding = choice(say("open.encoding"), "encoding", reading.encoding ?? "", [["", say("open.encoding_auto")], ...ENCODINGS.map((name) => [name, name])],
    (name) => ((reading.encoding = name || null), again()));
  return el("details", { open, ontoggle: ({ target }) => (areOptionsOpen = target.open) },
    el("summary", {}, say("open.options")),
    el("div.options", {}, flags.map(flag), encoding,
      el("div.choices", {}, el("label", {}, say("open.where"), column), el("label", {}, say("open.where_is"), value))));
}

function drawing(picture) {
  const target = svg("svg", { class: "drawing", role: "img", "aria-label": say("picture.title") });
  paint(target, picture);
  return target;
}

export function trialView(trial, choices, again) {
  const loose = trial.remarks.filter(({ sheet, level }) => sheet === null && level !== "note");
  const notes = trial.remarks.filter(({ level }) => level === "note");
  const wagons = trial.sheets.find(({ table }) => table === "wagons");
  const weight = ({ key, table }) => (trial.remarks.some(({ sheet, level }) => sheet === key && level === "fault") ? 0 : table ? 1 : 2);
  return [
    outcome(trial),
    loose.map(remarkLine),
    trial.may_be_fan && fanChoice(choices, again),
    stationChoices(trial, choices, again),
    trial.yard?.picture && drawing(trial.yard.picture),
    wagons && readingOptions(wagons, trial.remarks, choices, again),
    trial.sheets.toSorted((a, b) => weight(a) - weight(b)).map((sheet) => sheetView(sheet, trial.remarks, choices, again)),
    wagons && el("p.hint", {}, say("open.remembered")),
    notes.length > 0 && el("details", {}, el("summary", {}, say("open.notes")), notes.map(({ text }) => el("p.note", {}, text))),
  ];
}
