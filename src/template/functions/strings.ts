import { show } from "../format/verbs.js";
import type { Budget } from "../common/limits.js";
import { data, fixed, int, string, type Library } from "./signature.js";

export const strings: Library = {
  upper: fixed([string], (text, run) => recase(text, (part) => part.toUpperCase(), run)),
  lower: fixed([string], (text, run) => recase(text, (part) => part.replaceAll("İ", "i").toLowerCase(), run)),
  contains: fixed([string, string], (part, text, run) => {
    payForSearch(part, text, run);
    return text.includes(part);
  }),
  hasPrefix: fixed([string, string], (prefix, text) => text.startsWith(prefix)),
  hasSuffix: fixed([string, string], (suffix, text) => text.endsWith(suffix)),
  trunc: fixed([int, string], (count, text, run) => {
    run.spend(10 + text.length / 8);
    const bytes = Buffer.from(text);
    return (count < 0 ? bytes.subarray(count) : bytes.subarray(0, count)).toString();
  }),
  replace: fixed([string, string, string], (old, replacement, text, run) => {
    const parts = split(old, text, run);
    return run.join(old === "" ? ["", ...parts, ""] : parts, replacement);
  }),
  splitList: fixed([string, string], split),
  join: fixed([string, data], (separator, value, run) => {
    const items = Array.isArray(value) ? value : [value];
    run.spend(2 * items.length);
    return run.join(
      items.filter((item) => item !== null).map((item) => show(item, run)),
      separator,
    );
  }),
};

/** Go maps one character to one, so `ß` stays as it is, and pays no heed to a letter's place in its word. */
function recase(text: string, change: (text: string) => string, budget: Budget): string {
  if (!/[^\0-\x7f]/.test(text)) return change(text);
  budget.spend(8 * text.length);
  return Array.from(text, (character) => {
    const changed = change(character);
    return changed.length === character.length ? changed : character;
  }).join("");
}

/** V8 searches in linear time only for the last 250 characters of a pattern. */
function payForSearch(part: string, text: string, budget: Budget): void {
  budget.scan(text.length * Math.max(part.length - 250, 2));
}

function split(separator: string, text: string, budget: Budget): string[] {
  if (separator === "") {
    budget.spend(2 * text.length);
    return Array.from(text);
  }
  payForSearch(separator, text, budget);
  const parts: string[] = [];
  let start = 0;
  for (let at = text.indexOf(separator); at >= 0; at = text.indexOf(separator, start)) {
    budget.spend(2);
    parts.push(text.slice(start, at));
    start = at + separator.length;
  }
  parts.push(text.slice(start));
  return parts;
}
