// Parsers for `Field.read`.
import { parseDuration } from "../../api/duration.js";
import { InputError } from "../../api/errors.js";
import { quoted } from "../../api/quoted.js";

export function whole(text: string): number {
  if (/^\+?\d{1,9}$/.test(text)) return Number(text);
  throw new InputError(`${quoted(text)} is not a whole number; write one of up to nine digits, with no unit`);
}

export function positive(text: string): number {
  if (whole(text) === 0) throw new InputError("must be more than 0");
  return whole(text);
}

/** In milliseconds. A bare number is seconds. */
export function spanIn(text: string): number {
  return /^\d+$/.test(text) ? whole(text) * 1000 : parseDuration(text);
}

/** As Go reads it. */
export function truth(text: string): boolean {
  if (/^(1|t|true)$/i.test(text)) return true;
  if (/^(0|f|false)$/i.test(text)) return false;
  throw new InputError(`${quoted(text)} is neither true nor false`);
}

export function list(text: string): string[] {
  const items = text.split(",").flatMap((item) => item.trim() || []);
  if (items.length === 0) throw new InputError(`${quoted(text)} lists nothing`);
  return items;
}

/** In any case. Gives the choice's own spelling. */
export function oneOf<const T extends string>(...choices: T[]): (text: string) => T {
  return (text) => {
    const choice = choices.find((each) => each.toLowerCase() === text.toLowerCase());
    if (choice === undefined) throw new InputError(`${quoted(text)} is not one of ${choices.join(", ")}`);
    return choice;
  };
}
