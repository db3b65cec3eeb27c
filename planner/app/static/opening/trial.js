// A trial reading: its outcome, and the choices that bear on it. `again` reads the files again.

import { el, iconButton, options, svg } from "../common/dom.js";
import { count, number, say, sentence, summary } from "../common/words.js";
import { arrivalFields, isDay } from "../desk/day.js";
import { hasRules, sidings } from "../desk/fields.js";
import { paint } from "../desk/picture.js";
import { wagonsIn } from "../desk/selection.js";
import { state } from "../desk/store.js";
import { remarkLine, sheetView } from "./sheet.js";

// What an opening takes from the shift that is open.
export function replaced({ keeps_tracks, keeps_closures, changes_settings } = {}) {
  const { yard, list, done } = state.shift;
  const dropsClosures = !keeps_closures && yard?.closures.length > 0;
  const parts = yard && [
    !keeps_tracks && say("open.replaces_station", { sidings: count("sidings", sidings().length) }),
    !keeps_tracks && hasRules() && say("open.replaces_rules"),
    changes_settings && say("open.replaces_settings"),
    yard.cuts.length > 0 && say("open.replaces_wagons", { wagons: count("wagons", wagonsIn(yard.cuts)) }),
    list && done < list.figures.visits && say("open.replaces_list", list),
    dropsClosures && say("open.replaces_closures", { closures: summary(yard.closures) }),
  ].filter(Boolean);
  return parts?.length > 0 && el(`p.banner${keeps_tracks && !dropsClosures && !changes_settings ? "" : ".warning"}.replaces`, {}, say("open.replaces", { what: parts.join("; ") }));
}

function outcome({ yard, remarks, sheets, keeps_tracks }, { arrival }) {
  const counted = (level) => remarks.filter((remark) => remark.level === level).length;
  const key = sheets.length ? "open.not_yet" : "open.not_this_file";
  if (!yard) return el("p.banner.fault", { role: "alert" }, say(key, { faults: count("faults", counted("fault")) }));
  if (arrival) return el("p.banner.good", { role: "status" }, say("open.found_arrival", { wagons: count("wagons", yard.wagons - wagonsIn(state.shift.yard.cuts)) }));
  const found = Object.fromEntries(["sidings", "wagons", "trains"].map((noun) => [noun, count(noun, yard[noun])]));
  const warnings = counted("warning") > 0 && `${sentence(count("warnings", counted("warning")))}.`;
  return el("p.banner.good", { role: "status" }, [say("open.found", { ...found, starts: yard.starts }), keeps_tracks && say("open.keeps_tracks"), warnings].filter(Boolean).join(" "));
}

const choice = (label, key, value, pairs, set) =>
  el("label", {}, label, el("select", { value, "data-key": key, onchange: ({ target }) => set(target.value) }, options(pairs)));

// Few maps name their yards, and one operator may run many.
function whereabouts({ lat, lon }, all) {
  const middle = (key) => (Math.min(...all.map((own) => own[key])) + Math.max(...all.map((own) => own[key]))) / 2;
  const [north, east] = [111 * (lat - middle("lat")), 111 * (lon - middle("lon")) * Math.cos((lat * Math.PI) / 180)];
  const way = say("open.compass").split(", ").at(Math.round((4 * Math.atan2(east, north)) / Math.PI));
  return say("open.whereabouts", { km: number(Math.round(10 * Math.hypot(north, east)) / 10), way, at: `${lat.toFixed(3)}, ${lon.toFixed(3)}` });
}

function stationChoices({ stations, station, sidings: names, start, yard }, choices, again) {
  const text = (own) => `${[own.place, whereabouts(own, stations)].filter(Boolean).join(" · ")} (${count("sidings", own.sidings)})`;
  const assembly = yard?.assembly ?? choices.assembly;
  return el("div.choices", {},
    stations.length > 1 && choice(say("open.station"), "station", station, stations.map((own) => [own.node, text(own)]),
      (node) => (Object.assign(choices, { station: Number(node), assembly: null }), again())),
    names.length > 0 && choice(say("field.assembly"), "assembly", assembly ?? "",
      [...(assembly ? [] : [["", say("open.choose")]]), ...names.map((name) => [name, name])],
      (name) => ((choices.assembly = name || null), again())),
    start && el("label", {}, say("field.starts"),
      el("input", { value: start, size: 16, "data-key": "start", onchange: ({ target }) => ((choices.start = target.value.trim() || null), again()) })));
}

const flag = (key, label, checked, set) =>
  el("label", {}, el("input", { type: "checkbox", checked: Boolean(checked), "data-key": key, onchange: ({ target }) => set(target.checked) }), label);

// A station that is open already is kept and added to. Starting anew comes last.
function layoutChoices({ new_tracks, keeps_tracks, keeps_closures, may_be_fan }, choices, again) {
  const set = (key) => (checked) => (Object.assign(choices, { [key]: checked, assembly: null }), again());
  const closures = state.shift.yard?.closures ?? [];
  return el("div.layout", {},
    new_tracks.length > 0 && flag("add_tracks", say("open.add_tracks", { names: summary(new_tracks, 8) }), choices.add_tracks, set("add_tracks")),
    keeps_tracks && closures.length > 0 && flag("keep_closures", say("open.keep_closures", { closures: summary(closures) }), keeps_closures, set("keep_closures")),
    may_be_fan && flag("fan", say("open.fan"), choices.fan, set("fan")));
}

function arrivalChoices({ keeps_tracks }, choices, again) {
  if (!choices.arrival && !(keeps_tracks && isDay())) return null;
  const fields = arrivalFields();
  const toggle = (checked) => ((choices.arrival = checked ? Object.fromEntries(fields.map(({ name, value }) => [name, value])) : null), again());
  const input = ({ name, label }) => el("label", {}, label,
    el("input", { value: choices.arrival[name], size: 10, "data-key": `arrival ${name}`, onchange: ({ target }) => ((choices.arrival[name] = target.value), again()) }));
  return [el("div.layout", {}, flag("arrival", say("open.as_arrival"), choices.arrival, toggle)), choices.arrival && el("div.choices", {}, fields.map(input))];
}

let areOptionsOpen = false;

const ENCODINGS = ["cp1251", "cp866", "koi8-r", "cp1252", "cp1250", "cp850"];

function readingOptions(sheet, remarks, { reading }, again) {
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
    el("div.options", {}, flags.map((key) => flag(key, say(`open.${key}`), reading[key], (checked) => ((reading[key] = checked), again()))), encoding,
      el("div.choices", {}, el("label", {}, say("open.where"), column), el("label", {}, say("open.where_is"), value))));
}

function drawing(picture) {
  const target = svg("svg", { class: "drawing", role: "img", "aria-label": say("picture.title") });
  let zoom = 1;
  function zoomBy(factor) {
    zoom = Math.min(Math.max(zoom * factor, 1), 32);
    Object.assign(target.style, { width: `${100 * zoom}%`, height: `${Math.min(innerHeight / 2, picture.height) * zoom}px` });
  }
  paint(target, picture);
  zoomBy(1);
  return el("div.zoomable", {}, el("div", { tabIndex: 0 }, target), el("div.group", { "data-repeats": "" },
    iconButton("minus", say("picture.zoom_out"), () => zoomBy(1 / 1.5)), iconButton("plus", say("picture.zoom_in"), () => zoomBy(1.5))));
}

export function trialView(trial, choices, again) {
  const loose = trial.remarks.filter(({ sheet, level }) => sheet === null && level !== "note");
  const notes = trial.remarks.filter(({ level }) => level === "note");
  const wagons = trial.sheets.find(({ table }) => table === "wagons");
  const weight = ({ key, table }) => (trial.remarks.some(({ sheet, level }) => sheet === key && level === "fault") ? 0 : table ? 1 : 2);
  return [
    outcome(trial, choices),
    trial.yard && !choices.arrival && replaced(trial),
    loose.map(remarkLine),
    arrivalChoices(trial, choices, again),
    !choices.arrival && [layoutChoices(trial, choices, again), stationChoices(trial, choices, again)],
    trial.yard?.picture && drawing(trial.yard.picture),
    wagons && readingOptions(wagons, trial.remarks, choices, again),
    trial.sheets.toSorted((a, b) => weight(a) - weight(b)).map((sheet) => sheetView(sheet, trial.remarks, choices, again)),
    wagons && el("p.hint", {}, say("open.remembered")),
    notes.length > 0 && el("details", {}, el("summary", {}, say("open.notes")), notes.map(({ text }) => el("p.note", {}, text))),
  ];
}
