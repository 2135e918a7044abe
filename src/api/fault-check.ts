import { formatDuration, type Delay } from "./duration.js";
import { InputError } from "./errors.js";
import { didYouMean } from "./nearest.js";
import { quoted } from "./quoted.js";

/** A fault that everyone has forgotten is gone by the next day. */
export const maxDurationMs = 24 * 3_600_000;

/** Room for a namespace, an object's name and a UID. Ids are printed as they are, so they hold no control character. */
const idPattern = /^[!-~]{1,512}$/;

export function checkId(id: string): string {
  if (!idPattern.test(id)) throw new InputError("it must be 1 to 512 printable ASCII characters, without spaces");
  return id;
}

export function checkDuration(ms: number): number {
  if (ms <= 0) throw new InputError("it must be more than zero");
  if (ms > maxDurationMs) {
    throw new InputError(`${formatDuration(ms)} is more than the maximum, ${formatDuration(maxDurationMs)}`);
  }
  return ms;
}

/** A check for `checkField`. By default it goes as far as a number is exact. */
export function wholeNumber(min: number, max = Number.MAX_SAFE_INTEGER): (value: number) => number {
  return (value) => {
    if (Number.isInteger(value) && value >= min && value <= max) return value;
    throw new InputError(`${value} is not a whole number from ${min} to ${max}`);
  };
}

/** For a name that is not among `known`: suggests the nearest, or else gives the `remedy`. */
export function unknownName(what: string, name: string, known: readonly string[], remedy?: string): InputError {
  const advice = didYouMean(name, known) ?? remedy ?? `use one of ${known.toSorted().join(", ")}`;
  return new InputError(`${what} ${JSON.stringify(name)}; ${advice}`);
}

/** Checks a field that may be absent, and puts its name to any complaint. */
export function checkField<T, R>(field: string, value: T | undefined, check: (value: T) => R): R | undefined {
  try {
    return value === undefined ? undefined : check(value);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${field}: ${error.message}`) : error;
  }
}

export function checkPercent(percent: number): number {
  if (percent >= 0 && percent <= 100) return percent;
  throw new InputError(`${percent} is not from 0 to 100`);
}

export function checkDelay({ minMs, maxMs }: Delay): Delay {
  if (minMs < 0) throw new InputError("it is negative");
  if (minMs > maxMs) throw new InputError("the range runs backwards; put the shorter time first");
  return { minMs, maxMs: checkDuration(maxMs) };
}

export const checkSeed = wholeNumber(0, 2 ** 32 - 1);

export const checkPort = wholeNumber(1, 65535);

/** Linux allows more characters, of which some are syntax in a ruleset. */
export function isDeviceName(name: string): boolean {
  return /^\w[\w.-]{0,14}$/.test(name);
}

export function checkDevice(name: string): string {
  if (isDeviceName(name)) return name;
  throw new InputError(`${quoted(name)} is not a network interface; write up to 15 letters, digits and _.- as in eth0`);
}

/** A check for `checkField`. */
export function oneOf<Name extends string>(what: string, known: readonly Name[]): (name: string) => Name {
  return (name) => {
    const found = known.find((choice) => choice === name);
    if (found === undefined) throw unknownName(`no ${what}`, name, known);
    return found;
  };
}
