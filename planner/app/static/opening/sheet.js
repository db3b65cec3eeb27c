// The preview of one sheet: a choice over each column, and each remark under its row.

import { el, options } from "../common/dom.js";
import { count, say, sentence } from "../common/words.js";

export const remarkLine = ({ level, file, sheet, text }) =>
  el(`p.remark.${level}`, {}, el("b", {}, `${say(`open.${level}`)}: `), sheet === null && file && `${file}: `, text);

const readable = (title) => sentence(title.replaceAll("_", " "));

function columnChoice(sheet, { text, column }, place, { reading }, again) {
  function onchange({ target }) {
    // A column is read from one heading, so another that had it lets go.
    const others = Object.entries(reading.columns[sheet.table] ?? {}).filter(([, name]) => !name || name !== target.value);
    reading.columns[sheet.table] = Object.fromEntries([...others, [text, target.value]]);
    again();
  }
  const pairs = [["", say("open.as_mark")], ...sheet.columns.map(({ name, title }) => [name, readable(title)])];
  return text && el("select", { value: column ?? "", className: column ? "read" : "", "data-key": `${sheet.key} ${place}`,
    "aria-label": say("open.column_for", { heading: text }), onchange }, options(pairs));
}

function table(sheet, remarks, choices, again) {
  const width = Math.max(sheet.headings.length, ...sheet.rows.map(({ cells }) => cells.length));
  const places = [...Array(width).keys()];
  function row(number, cells, tag) {
    const own = remarks.filter(({ rows }) => rows.includes(number));
    const levelAt = (place) => own.find(({ column }) => column === place + 1)?.level ?? "";
    const line = (remark) => remarkLine(remark.rows[0] === number ? remark : { ...remark, text: say("open.like_row", { row: remark.rows[0] }) });
    return [
      el("tr", {}, el("th.row", { scope: "row" }, number), places.map((place) => el(tag, { className: levelAt(place) }, cells[place]))),
      own.length > 0 && el("tr.remarks", {}, el("td"), el("td", { colSpan: width }, own.map(line))),
    ];
  }
  return el("div.preview", { tabIndex: 0 }, el("table", {},
    el("thead", {},
      el("tr", {}, el("th.row", {}, say("open.row")),
        places.map((place) => el("td", {}, sheet.headings[place] && columnChoice(sheet, sheet.headings[place], place, choices, again)))),
      row(sheet.header, sheet.headings.map(({ text }) => text), "th")),
    el("tbody", {}, sheet.rows.map(({ number, cells }) => row(number, cells, "td")))));
}

export function sheetView(sheet, allRemarks, choices, again) {
  const remarks = allRemarks.filter((remark) => remark.sheet === sheet.key);
  const shown = new Set([sheet.header, ...sheet.rows.map(({ number }) => number)]);
  const missing = sheet.columns.filter(({ name, required }) => required && !sheet.headings.some(({ column }) => column === name))
    .filter(({ name }) => !(choices.fan && name === "parent"));
  function onchange({ target }) {
    for (const [key, own] of Object.entries(choices.tables)) if (own === target.value && own) delete choices.tables[key];
    choices.tables[sheet.key] = target.value;
    again();
  }
  const header = el("select", { value: sheet.header, "data-key": `${sheet.key} header`, onchange: ({ target }) => ((choices.headers[sheet.key] = Number(target.value)), again()) },
    options(sheet.head_rows.map(([number, text]) => [number, `${number}: ${text}`])));
  const tables = [...["tracks", "wagons", "trains", "shift", "apart", "operations"].map((name) => [name, say(`open.${name}`)]), ["", say("open.unused")]];
  return el("section.sheet-preview", {},
    el("header", {},
      el("h3", {}, [sheet.file, sheet.sheet].filter(Boolean).join(" · ")), el("span.hint", {}, count("rows", sheet.length)),
      sheet.table && sheet.table !== "shift" && el("label", {}, say("open.header"), header),
      el("label", {}, say("open.holds"), el("select", { value: sheet.table, "data-key": sheet.key, onchange }, options(tables)))),
    missing.length > 0 && el("p.banner.warning", {}, say("open.missing", { columns: missing.map(({ title }) => readable(title)).join("; ") })),
    remarks.filter(({ rows }) => sheet.table === "shift" || !shown.has(rows[0])).map(remarkLine),
    sheet.table && sheet.table !== "shift" && table(sheet, remarks, choices, again));
}
