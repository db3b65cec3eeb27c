// Shows the desk or the welcome. It is the first to hear of a change, as others measure the page.

import { byId } from "../common/dom.js";
import { say } from "../common/words.js";
import { on, state } from "./store.js";

on("shift", () => {
  byId("desk").hidden = !state.shift.yard;
  byId("welcome").hidden = Boolean(state.shift.yard);
});
on("status", () => (byId("compiling").hidden = !state.status.is_compiling));
byId("compiling").textContent = say("compiling");
