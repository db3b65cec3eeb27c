// The section `app` of the planner's word catalogue, in the reader's language.

import { el, options } from "./dom.js";

const LANGUAGES = [["en", "English"], ["ru", "Русский"]];

const asked = localStorage.getItem("language") ?? navigator.language;
export const lang = asked.startsWith("ru") ? "ru" : "en";
const words = await (await fetch(`/api/words?lang=${lang}`)).json();
const plurals = new Intl.PluralRules(lang);
const numbers = new Intl.NumberFormat(lang, { maximumFractionDigits: 4, useGrouping: false });
document.documentElement.lang = lang;

const filled = (phrase, values) => phrase.replace(/\{(\w+)\}/g, (_, blank) => values[blank]);

export const say = (key, values = {}) => filled(words[key], values);

export const number = (value) => (value === null || value === undefined ? "" : numbers.format(value));

export function count(noun, n) {
  const forms = words[`count.${noun}`];
  const form = { one: forms[0], few: forms[1] }[plurals.select(n)] ?? forms.at(-1);
  return filled(form, { n: number(n) });
}

export function duration(exact) {
  const n = exact > 0 ? Math.max(1, Math.round(exact)) : 0;
  return n < 60 ? say("count.minutes", { n }) : say("count.hours", { hours: Math.floor(n / 60), minutes: n % 60 });
}

export const summary = (texts, most = 3) => [...texts.slice(0, most), ...(texts[most] ? ["…"] : [])].join("; ");

// Only for the planner's own words: a message may begin with a name that a user has typed.
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export function languageChoice() {
  const onchange = ({ target }) => {
    localStorage.setItem("language", target.value);
    sessionStorage.setItem("language chosen", "yes");
    location.reload();
  };
  return el("select.plain", { value: lang, "aria-label": say("language"), "data-key": "language", onchange }, options(LANGUAGES));
}

// A new language loads the page again, which drops the focus.
export function refocusLanguage() {
  if (sessionStorage.getItem("language chosen")) document.querySelector('[data-key="language"]')?.focus();
  sessionStorage.removeItem("language chosen");
}
