import { own } from "../../api/json.js";
import type { WorkBudget } from "../common/limits.js";

const named = { "\x07": "a", "\b": "b", "\t": "t", "\n": "n", "\v": "v", "\f": "f", "\r": "r", "\\": "\\" };
const notAscii = /["'\\]|[^ -~]/gu;
const printable = /^[\p{L}\p{M}\p{N}\p{P}\p{S} ]$/u;

export function isPrintable(character: string): boolean {
  return printable.test(character);
}

export function hex(code: number, width: number): string {
  return code.toString(16).padStart(width, "0");
}

export function codeOf(character: string): number {
  return character.codePointAt(0) ?? 0;
}

/** A Go string or character literal. */
export function goQuote(text: string, budget: WorkBudget, quote = '"', asciiOnly = false): string {
  const escaped = budget.escape(text, notAscii, (character) => {
    const code = codeOf(character);
    const letter = character === quote ? quote : own(named, character);
    if (letter) return `\\${letter}`;
    if (isPrintable(character) && !(asciiOnly && code > 0x7f)) return character;
    if (code < 0x80) return `\\x${hex(code, 2)}`;
    return code > 0xffff ? `\\U${hex(code, 8)}` : `\\u${hex(code, 4)}`;
  });
  return quote + escaped + quote;
}
