import { show } from "../format/verbs.js";
import type { WorkBudget } from "../common/limits.js";
import { data, fixed, int, string, type Library } from "./signature.js";

export const strings: Library = {
  upper: fixed([string], (text, rendering) => recase(text, (part) => part.toUpperCase(), rendering)),
  lower: fixed([string], (text, rendering) =>
    recase(text, (part) => part.replaceAll("İ", "i").toLowerCase(), rendering),
  ),
  contains: fixed([string, string], (part, text, rendering) => {
    payForSearch(part, text, rendering);
    return text.includes(part);
  }),
  hasPrefix: fixed([string, string], (prefix, text) => text.startsWith(prefix)),
  hasSuffix: fixed([string, string], (suffix, text) => text.endsWith(suffix)),
  trunc: fixed([int, string], (count, text, rendering) => {
    rendering.spend(10 + text.length / 8);
    const bytes = Buffer.from(text);
    return (count < 0 ? bytes.subarray(count) : bytes.subarray(0, count)).toString();
  }),
  replace: fixed([string, string, string], (old, replacement, text, rendering) => {
    const parts = split(old, text, rendering);
    return rendering.join(old === "" ? ["", ...parts, ""] : parts, replacement);
  }),
  splitList: fixed([string, string], split),
  join: fixed([string, data], (separator, value, rendering) => {
    const items = Array.isArray(value) ? value : [value];
    rendering.spend(2 * items.length);
    return rendering.join(
      items.filter((item) => item !== null).map((item) => show(item, rendering)),
      separator,
    );
  }),
};

/** Go maps one character to one, so `ß` stays as it is, and pays no heed to a letter's place in its word. */
function recase(text: string, change: (text: string) => string, budget: WorkBudget): string {
  if (!/[^\0-\x7f]/.test(text)) return change(text);
  budget.spend(8 * text.length);
  return Array.from(text, (character) => {
    const changed = change(character);
    return changed.length === character.length ? changed : character;
  }).join("");
}

/** V8 searches in linear time only for the last 250 characters of a pattern. */
function payForSearch(part: string, text: string, budget: WorkBudget): void {
  budget.scan(text.length * Math.max(part.length - 250, 2));
}

function split(separator: string, text: string, budget: WorkBudget): string[] {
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
