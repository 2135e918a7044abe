import { own } from "../../api/json.js";
import type { WorkBudget } from "../common/limits.js";
import { parseInteger } from "../syntax/literals.js";
import { codeOf, hex } from "./quote.js";

/** Helm breaks a line at the first space past this column. */
const lineWidth = 80;

const simple = /^[A-Za-z_/][!-~]*(?<!:)$/;
const keyword =
  /^(?:|~|null|Null|NULL|[yYnN]|yes|Yes|YES|no|No|NO|true|True|TRUE|false|False|FALSE|on|On|ON|off|Off|OFF)$/;
const special = /^(?:[+-]?\.(?:inf|Inf|INF)|\.(?:nan|NaN|NAN))$/;
const decimal = /^[+-]?(?:\.\d+|\d+(?:\.\d*)?)(?:[eE][+-]?\d+)?$/;
const base60 = /^[+-]?\d[\d_]*(?::[0-5]?\d)+(?:\.[\d_]*)?$/;
const timestamp =
  /^\d{4}-\d\d?-\d\d?(?:[Tt]\d\d?:\d\d?:\d\d?(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)| \d\d?:\d\d?:\d\d?(?:\.\d+)?)?$/;
const indicator = /^(?:[#,[\]{}&*!|>'"%@` ]|[?-](?: |$)|---|\.\.\.)|:(?: |$)| #| $/;
const unprintable = /[^\n -~\xa0-\u2027\u202a-\ud7ff\ue000-\ufefe\uff00-\ufffd]/;
const escaped = /["\\]|[^ -~\xa0-\u2027\u202a-\ud7ff\ue000-\ufefe\uff00-\ufffd]/gu;
const letters: Record<number, string> = {
  ...{ 0: "0", 7: "a", 8: "b", 9: "t", 10: "n", 11: "v", 12: "f", 13: "r", 27: "e", 34: '"', 92: "\\" },
  ...{ 0x85: "N", 0x2028: "L", 0x2029: "P" },
};

/** A string on one line, in the style that Helm picks for it. */
export function yamlLine(text: string, budget: WorkBudget): string {
  budget.spend(2 + text.length / 16);
  if (simple.test(text) && !keyword.test(text)) return text;
  budget.spend(6 + text.length / 8);
  if (text.includes("\n") || unprintable.test(text) || readsAsAnotherType(text)) {
    return `"${budget.escape(text, escaped, escapeCharacter)}"`;
  }
  return indicator.test(text) ? `'${budget.escape(text, /'/g, () => "''")}'` : text;
}

function readsAsAnotherType(text: string): boolean {
  if (!/^[\d+.-]/.test(text)) return keyword.test(text);
  if (special.test(text) || base60.test(text) || timestamp.test(text)) return true;
  const digits = text.replaceAll("_", "");
  return decimal.test(digits) ? Number.isFinite(Number(digits)) : parseInteger(digits) !== undefined;
}

function escapeCharacter(character: string): string {
  const code = codeOf(character);
  const [letter, width] = code > 0xffff ? ["U", 8] : code > 0xff ? ["u", 4] : ["x", 2];
  return `\\${own(letters, String(code)) ?? letter + hex(code, width).toUpperCase()}`;
}

/** How Helm spreads a string over lines, given its `yamlLine`, where it starts, and the margin of further lines. */
export function yamlLines(text: string, line: string, column: number, margin: number, budget: WorkBudget): string {
  const isBlock = text.includes("\n") && !unprintable.test(text) && !/ (?:\n|$)/.test(text);
  if (!isBlock && (column + line.length <= lineWidth || !line.includes(" "))) return line;
  budget.spend(text.length / 4);
  const newline = `\n${" ".repeat(margin)}`;
  return isBlock ? block(text, newline, budget) : folded(line, column, newline, budget);
}

/** The last line break is left to whatever follows. */
function block(text: string, newline: string, budget: WorkBudget): string {
  const indentHint = /^[ \n]/.test(text) ? "2" : "";
  const ended = text.endsWith("\n");
  const chomping = !ended ? "-" : text === "\n" || text.endsWith("\n\n") ? "+" : "";
  const lines = (ended ? text.slice(0, -1) : text).split("\n");
  budget.spend(2 * lines.length);
  return `|${indentHint}${chomping}${budget.join(lines.map((line) => (line === "" ? "\n" : newline + line)))}`;
}

function folded(line: string, firstColumn: number, newline: string, budget: WorkBudget): string {
  const doubleQuoted = line.startsWith('"');
  const quotes = doubleQuoted || line.startsWith("'") ? 1 : 0;
  const parts: string[] = [];
  let [start, column] = [0, firstColumn];
  for (let at = quotes + 1; at < line.length - quotes - 1; at++) {
    if (line[at] !== " " || column + at - start <= lineWidth || line[at - 1] === " ") continue;
    const beforeSpace = line[at + 1] === " ";
    if (beforeSpace && !doubleQuoted) continue;
    parts.push(line.slice(start, at), beforeSpace ? `${newline}\\` : newline);
    [start, column] = [at + 1, newline.length - (beforeSpace ? 0 : 1)];
  }
  return budget.join([...parts, line.slice(start)]);
}
