import { own } from "../../api/json.js";
import { excerpt, TemplateError } from "../common/errors.js";
import { Float, int64 } from "../common/values.js";
import type { Token } from "./lexer.js";

/** An int64 in binary with an underscore after each digit is shorter. */
const longestNumber = 400;

const digits = String.raw`\d(?:_?\d)*`;
const hexDigits = String.raw`[\da-f](?:_?[\da-f])*`;
const integer = /^[+-]?(?:0x(?:_?[\da-f])+|0b(?:_?[01])+|0o(?:_?[0-7])+|0(?:_?[0-7])*|[1-9](?:_?\d)*)$/i;
const decimalFloat = new RegExp(
  String.raw`^[+-]?(?=.*[.e])(?:${digits}(?:\.(?:${digits})?)?|\.${digits})(?:e[+-]?${digits})?$`,
  "i",
);
const hexFloat = new RegExp(
  String.raw`^([+-]?)0x(?!\.?p)(_?${hexDigits})?(?:\.(${hexDigits})?)?p([+-]?${digits})$`,
  "i",
);

/** An integer in any of Go's notations, of any size. */
export function parseInteger(text: string): bigint | undefined {
  if (text.length > longestNumber || !integer.test(text)) return undefined;
  const magnitude = BigInt(text.replace(/[_+-]/g, "").replace(/^0(?=\d)/, "0o"));
  return text.startsWith("-") ? -magnitude : magnitude;
}

export function fitsInt64(value: bigint): boolean {
  return BigInt.asIntN(64, value) === value;
}

export function numberOf(token: Token): number | bigint | Float {
  const whole = parseInteger(token.text);
  if (whole !== undefined) {
    if (!fitsInt64(whole)) throw new TemplateError(`${excerpt(token.text)} overflows a 64-bit integer`, token);
    return int64(whole);
  }
  const value = token.text.length > longestNumber ? NaN : parseReal(token.text);
  if (Number.isFinite(value)) return new Float(value);
  const hint = token.text.endsWith("i") ? "; complex numbers are not supported" : "";
  throw new TemplateError(`bad number syntax: ${excerpt(token.text)}${hint}`, token);
}

function parseReal(text: string): number {
  if (decimalFloat.test(text)) return Number(text.replaceAll("_", ""));
  if (!hexFloat.test(text)) return NaN;
  const [, sign, whole = "", fraction = "", exponent] = hexFloat.exec(text.replaceAll("_", "")) ?? [];
  return (sign === "-" ? -1 : 1) * Number(`0x${whole}${fraction}`) * 2 ** (Number(exponent) - 4 * fraction.length);
}

const escapes = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, "\\": 92 };
const piece = /[^\\]+|\\(?:x[\da-fA-F]{2}|[0-3][0-7]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8}|[^])/g;

/** The runs of text between the quotes, and the bytes that `\x` and octal escapes stand for. */
function piecesOf(token: Token): (string | number)[] {
  return (token.text.slice(1, -1).match(piece) ?? []).map((text) => {
    if (!text.startsWith("\\")) return text;
    const letter = text.charAt(1);
    if (letter === token.text[0]) return letter;
    if (text.length === 4) return letter === "x" ? parseInt(text.slice(2), 16) : parseInt(text.slice(1), 8);
    const code = own(escapes, letter) ?? parseInt(text.slice(2), 16);
    if (!isScalar(code)) throw new TemplateError(`bad escape ${text} in ${excerpt(token.text)}`, token);
    return String.fromCodePoint(code);
  });
}

/** Whether UTF-8 can encode this code point. */
export function isScalar(code: number): boolean {
  return (code >= 0 && code < 0xd800) || (code > 0xdfff && code <= 0x10ffff);
}

export function stringOf(token: Token): string {
  if (token.text.startsWith("`")) return token.text.slice(1, -1).replaceAll("\r", "");
  const pieces = piecesOf(token);
  if (pieces.every((part) => typeof part === "string")) return pieces.join("");
  const bytes = Buffer.alloc(Buffer.byteLength(token.text));
  let length = 0;
  for (const part of pieces) {
    if (typeof part === "string") length += bytes.write(part, length);
    else bytes[length++] = part;
  }
  return bytes.toString("utf8", 0, length);
}

export function characterOf(token: Token): number {
  const [only = "", ...others] = piecesOf(token);
  const code = typeof only === "number" ? only : (only.codePointAt(0) ?? 0);
  if (others.length > 0 || (typeof only === "string" && only !== String.fromCodePoint(code))) {
    throw new TemplateError(`${excerpt(token.text)} is not one character; a string takes double quotes`, token);
  }
  return code;
}
