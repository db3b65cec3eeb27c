// The station's own figures.

import { number, say } from "../common/words.js";
import { form } from "./dialog.js";
import { isDay, openDay } from "./day.js";
import { state } from "./store.js";

export function stationSettings() {
  const { name, max_pull, handover, timing } = state.shift.yard;
  const figures = Object.entries({ max_pull, handover, ...timing }).map(([key, value]) => [key, number(value)]);
  const before = { name, ...Object.fromEntries(figures) };
  form({
    title: say("dialog.station"),
    fields: Object.entries(before).map(([key, value]) => ({ name: key, value, type: key === "name" ? "text" : "figure" })),
    link: !isDay() && [say("day_tab.begin"), openDay],
    toEdit(values) {
      const changed = Object.entries(values).filter(([key, text]) => text !== before[key]);
      return changed.length > 0 && { edit: "set_station", ...Object.fromEntries(changed) };
    },
  });
}
