// Puts the dispatcher's page together. Modules hear of a change in the order of their import.

import { byId, fill } from "../common/dom.js";
import { refocusLanguage, say } from "../common/words.js";
import "./layout.js";
import { selectOnly } from "./selection.js";
import { zoomButtons } from "./picture.js";
import "./divider.js";
import { player } from "./player.js";
import { finder } from "./find.js";
import "./tabs.js";
import "./orders.js";
import "./plan.js";
import "./list.js";
import "./chart.js";
import { step } from "./bar.js";
import "./focus.js";
import { connect, state } from "./store.js";
import { closeFault } from "./toast.js";

document.addEventListener("keydown", (event) => {
  const isTyping = event.target.matches("input:not([type=checkbox], [type=range]), textarea");
  if (document.querySelector("dialog[open]") || (event.key === "Escape" && closeFault())) return;
  if (isTyping || !state.shift.yard) return;
  // By the key's place, so that a Russian layout works too.
  const letter = /^[a-z]$/i.test(event.key) ? event.key.toUpperCase() : event.code.replace("Key", "");
  if ((event.ctrlKey || event.metaKey) && ["Z", "Y"].includes(letter)) step(letter === "Y" || event.shiftKey ? "redo" : "undo");
  else if (event.key === "/") byId("find").focus();
  else if (event.key === "Escape") selectOnly([]);
  else return;
  event.preventDefault();
});

// The second click of a double one would fall on the next visit, row or whatever else has come there.
addEventListener("click", (event) => {
  if (event.detail < 2 || !event.target.closest("button") || event.target.closest("[data-repeats]")) return;
  event.preventDefault();
  event.stopPropagation();
}, true);

// The cookie has taken over from the token, which should not stand on the screen all shift.
history.replaceState(null, "", "/");
fill(byId("picture-tools"), finder, player, zoomButtons());
await connect((trouble) => Object.assign(byId("offline"), { hidden: !trouble, textContent: trouble && say(trouble) }));
refocusLanguage();
