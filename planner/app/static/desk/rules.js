// The safety rules, as sentences.

import { button, byId, el, fill, iconButton } from "../common/dom.js";
import { number, say } from "../common/words.js";
import { form } from "./dialog.js";
import { edit, on, state } from "./store.js";
import { attempt } from "./toast.js";

export const knownClasses = () => [...new Set(state.shift.yard.cuts.flatMap(({ classes }) => classes ?? []))];

function ruleForm({ sentence, ...own } = { from_locomotive: true, wagons: 1, holds_in: "both" }, rule = null) {
  const field = (name, rest = {}) => ({ name, value: own[name], ...rest });
  form({
    title: say("dialog.rule"),
    about: say("dialog.rule_about"),
    fields: [
      field("goods", { suggestions: knownClasses() }),
      field("wagons", { type: "number", label: say("field.barriers") }),
      field("from_locomotive", { type: "checkbox" }),
      field("from_tail", { type: "checkbox" }),
      field("from_classes", { suggestions: knownClasses(), hint: say("field.classes_hint") }),
      field("holds_in", { choices: ["both", "string", "train"].map((key) => [key, say(`rules.in_${key}`)]) }),
      field("not_counting", { suggestions: knownClasses() }),
    ],
    toEdit: (values) => ({ edit: "set_rule", rule, ...values }),
  });
}

function settings() {
  const { max_tonnes, class_column, labels } = state.shift.yard;
  const columns = [...new Set([class_column, ...labels])].filter(Boolean).map((label) => [label, label]);
  form({
    title: say("rules.settings_title"),
    fields: [
      { name: "max_tonnes", type: "number", value: number(max_tonnes), hint: say("field.max_tonnes_hint") },
      { name: "class_column", value: class_column ?? "", choices: [["", say("rules.usual_column")], ...columns] },
    ],
    toEdit: (values) => ({ edit: "set_station", ...values }),
  });
}

export const ruleTools = el("div.group", {}, button(say("rules.add"), () => ruleForm()), button(say("rules.settings"), settings));

on("shift", () => {
  const { rules, limits, warnings } = state.shift.yard ?? {};
  if (!rules) return;
  const row = (own, rule) => el("li", {},
    button(own.sentence, () => ruleForm(own, rule), { className: "plain", "data-key": `rule ${rule}` }),
    iconButton("cross", say("rules.remove", { number: rule + 1 }), () => attempt(edit({ edit: "remove_rule", rule }))));
  fill(byId("rules"),
    el("ul", {}, rules.map(row), limits.map((text) => el("li", {}, el("span", {}, text)))),
    warnings.map((text) => el("p.banner.warning", {}, text)),
    el("p.hint", {}, say(rules.length + limits.length ? "rules.only_these" : "rules.none")));
});
