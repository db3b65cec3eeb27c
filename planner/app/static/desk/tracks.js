// The table of tracks.

import { button, byId, iconButton } from "../common/dom.js";
import { number, say } from "../common/words.js";
import { form } from "./dialog.js";
import { editableTable } from "./editable.js";
import { edit, state } from "./store.js";
import { attempt } from "./toast.js";

const roles = () => ["siding", "closed", "reserved", "assembly", "running"].map((role) => [role, say(`tracks.${role}`)]);
const isRunning = ({ role }) => role === "running";

const column = (key, rest = {}) => ({
  key,
  title: say(`field.${key === "name" ? "track" : key}`),
  value: (track) => (typeof track[key] === "string" ? track[key] : number(track[key])),
  change: ({ name }, text) => ({ edit: "set_track", track: name, [key]: text }),
  ...rest,
});

const remove = ({ name }) =>
  iconButton("cross", say("tracks.remove", { track: name }), () => attempt(edit({ edit: "remove_track", track: name })), { "data-key": "remove" });

byId("tracks").append(editableTable((yard) => yard.tracks, [
  column("name"),
  column("parents"),
  column("role", { choices: roles }),
  column("length"),
  column("capacity"),
  { key: "used", title: say("tracks.used"), content: (track) => !isRunning(track) && number(track.used) },
  column("opens", { isOff: isRunning }),
  column("run_in", { isOff: isRunning }),
  column("max_tonnes", { title: say("tracks.max_tonnes"), isOff: isRunning }),
  { key: "actions", content: remove },
]));

function addTrack() {
  form({
    title: say("dialog.add_track"),
    fields: [
      { name: "name", label: say("field.track") },
      { name: "parents", hint: say("field.parents_hint"), suggestions: state.shift.yard.tracks.filter(isRunning).map(({ name }) => name) },
      { name: "role", choices: roles() },
      { name: "length", type: "number" },
      { name: "capacity", type: "number", hint: say("field.capacity_hint") },
    ],
    toEdit: (values) => ({ edit: "set_track", ...values }),
  });
}

export const trackTools = button(say("tracks.add"), addTrack);
