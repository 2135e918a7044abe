import type { WorkBudget } from "../common/limits.js";
import { isScalar } from "../syntax/literals.js";
import { formatFloat } from "./float.js";
import { codeOf, goQuote, hex, isPrintable } from "./quote.js";

/** One `%` directive of Go's fmt. */
export interface Directive {
  verb: string;
  /** Any of `#0+- `. */
  flags: string;
  width: number | undefined;
  precision: number | undefined;
  /** `%#v`. */
  goSyntax: boolean;
}

export function directiveOf(flags: string): Directive {
  return { verb: "v", flags, width: undefined, precision: undefined, goSyntax: false };
}

const bases: Partial<Record<string, number>> = { v: 10, d: 10, b: 2, o: 8, O: 8, x: 16, X: 16 };
const basePrefixes: Partial<Record<string, string>> = { b: "0b", o: "0", O: "0", x: "0x", X: "0x" };

export function pad(text: string, { flags, width }: Directive, filler = flags.includes("0") ? "0" : " "): string {
  if (width === undefined || text.length >= 2 * width) return text;
  let missing = width;
  for (let at = 0; at < text.length; at += (text.codePointAt(at) ?? 0) > 0xffff ? 2 : 1) missing--;
  if (missing <= 0) return text;
  return flags.includes("-") ? text + " ".repeat(missing) : filler.repeat(missing) + text;
}

function signOf(negative: boolean, flags: string): string {
  if (negative) return "-";
  if (flags.includes("+")) return "+";
  return flags.includes(" ") ? " " : "";
}

/** The width that a number's digits fill with zeros. */
function zeroWidth({ flags, width = 0 }: Directive, sign: string): number {
  return flags.includes("0") && !flags.includes("-") ? width - sign.length : 0;
}

/** This and the next two give nothing for a verb that does not suit the type. */
export function formatInteger(value: number | bigint, directive: Directive, budget: WorkBudget): string | undefined {
  const { verb, flags, precision } = directive;
  const base = bases[verb];
  if (base === undefined) return formatCharacter(value, directive, budget);
  if (precision === 0 && Number(value) === 0) return pad("", directive, " ");
  const sign = signOf(value < 0, flags);
  const digits = (value < 0 ? -value : value).toString(base).padStart(precision ?? zeroWidth(directive, sign), "0");
  const prefix = flags.includes("#") && !(base === 8 && digits.startsWith("0")) ? (basePrefixes[verb] ?? "") : "";
  const text = sign + (verb === "O" ? "0o" : "") + prefix + digits;
  return pad(verb === "X" ? text.toUpperCase() : text, directive, " ");
}

function formatCharacter(value: number | bigint, directive: Directive, budget: WorkBudget): string | undefined {
  const { verb, flags, precision = 0 } = directive;
  const valid = isScalar(Number(value));
  const character = valid ? String.fromCodePoint(Number(value)) : "\ufffd";
  if (verb === "c") return pad(character, directive);
  if (verb === "q") return pad(goQuote(character, budget, "'", flags.includes("+")), directive);
  if (verb !== "U") return undefined;
  const digits = BigInt.asUintN(64, BigInt(value)).toString(16).toUpperCase();
  const shown = flags.includes("#") && valid && isPrintable(character) ? ` '${character}'` : "";
  return pad(`U+${digits.padStart(Math.max(precision, 4), "0")}${shown}`, directive, " ");
}

export function formatReal(value: number, directive: Directive, budget: WorkBudget): string | undefined {
  const { verb, flags, precision } = directive;
  if (!"vbeEfFgGxX".includes(verb)) return undefined;
  // Exact digits come from big integers, which grow with the exponent.
  budget.spend(verb === "v" && precision === undefined ? 50 : 150 + 2 * Math.abs(Math.log2(Math.abs(value) || 1)));
  const sign = signOf(value < 0 || Object.is(value, -0), flags);
  let text = formatFloat(value, verb.toLowerCase(), precision);
  if (flags.includes("#") && verb !== "b") text = withPoint(text, "vgGx".includes(verb) ? (precision ?? 6) : 0);
  if ("EGX".includes(verb)) text = text.toUpperCase();
  return pad(sign + text.padStart(zeroWidth(directive, sign), "0"), directive, " ");
}

/** The `#` flag: always a decimal point, and zeros up to so many significant digits. */
function withPoint(text: string, significant: number): string {
  const exponentAt = text.indexOf(text.startsWith("0x") ? "p" : "e");
  const mantissa = exponentAt < 0 ? text : text.slice(0, exponentAt);
  const present = mantissa === "0" ? 1 : mantissa.replace(".", "").replace(/^0+/, "").length;
  const zeros = "0".repeat(Math.max(significant - present, 0));
  return mantissa + (mantissa.includes(".") ? "" : ".") + zeros + text.slice(mantissa.length);
}

export function formatString(value: string, directive: Directive, budget: WorkBudget): string | undefined {
  const { verb, flags, precision, goSyntax } = directive;
  if (verb === "x" || verb === "X") return pad(hexBytes(value, directive, budget), directive);
  if (!"vsq".includes(verb)) return undefined;
  const text = precision === undefined ? value : firstCharacters(value, precision);
  if (verb !== "q" && !goSyntax) return pad(text, directive);
  const backquoted = flags.includes("#") && !/[^\t -~\x80-\uffff]|[`\ufeff]/.test(text);
  return pad(backquoted ? `\`${text}\`` : goQuote(text, budget, '"', flags.includes("+")), directive);
}

function firstCharacters(text: string, count: number): string {
  let end = 0;
  for (let taken = 0; taken < count && end < text.length; taken++)
    end += codeOf(text.slice(end, end + 2)) > 0xffff ? 2 : 1;
  return text.slice(0, end);
}

function hexBytes(value: string, { verb, flags, precision }: Directive, budget: WorkBudget): string {
  const bytes = Buffer.from(value).subarray(0, precision);
  budget.spend(10 + 4 * bytes.length);
  const prefix = flags.includes("#") && bytes.length > 0 ? "0x" : "";
  const text = prefix + Array.from(bytes, (byte) => hex(byte, 2)).join(flags.includes(" ") ? ` ${prefix}` : "");
  return verb === "X" ? text.toUpperCase() : text;
}
