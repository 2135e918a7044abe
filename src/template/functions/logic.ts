import { BadArgument, Declined } from "../common/errors.js";
import type { WorkBudget } from "../common/limits.js";
import {
  Absent,
  compareStrings,
  describeKind,
  floatOf,
  isInt,
  isNil,
  isTrue,
  kindOf,
  plain,
  wrongKind,
  type Data,
} from "../common/values.js";
import { bool, data, fixed, kept, string, variadic, type Library } from "./signature.js";

/** The message of `fail` and `required` ends up in an annotation and an Event. */
const longestMessage = 1000;

export const logic: Library = {
  and: { least: 1, most: Infinity },
  or: { least: 1, most: Infinity },
  not: fixed([kept], (value, rendering) => !isTrue(value, rendering)),
  eq: variadic([data, data], data, (a, b, others, rendering) =>
    [b, ...others].some((other) => equals(a, other, rendering)),
  ),
  ne: fixed([data, data], (a, b, rendering) => !equals(a, b, rendering)),
  lt: fixed([data, data], (a, b, rendering) => compare(a, b, rendering) < 0),
  le: fixed([data, data], (a, b, rendering) => compare(a, b, rendering) <= 0),
  gt: fixed([data, data], (a, b, rendering) => compare(a, b, rendering) > 0),
  ge: fixed([data, data], (a, b, rendering) => compare(a, b, rendering) >= 0),
  // Go has it, but no value here is a function.
  call: variadic([kept], kept, (callee) => {
    throw wrongKind("a function", callee);
  }),

  empty: fixed([kept], (value, rendering) => !isTrue(value, rendering)),
  default: variadic([kept], kept, (fallback, [given = null], rendering) =>
    isTrue(given, rendering) ? given : fallback,
  ),
  coalesce: variadic([], kept, (values, rendering) => {
    return (
      values.find((value) => isTrue(value, rendering)) ?? values.findLast((value) => value instanceof Absent) ?? null
    );
  }),
  ternary: fixed([kept, kept, bool], (ifTrue, ifFalse, condition) => (condition ? ifTrue : ifFalse)),
  required: fixed([string, kept], (message, value) => {
    if (!isNil(value) && plain(value) !== "") return value;
    throw new Declined(message.slice(0, longestMessage), value instanceof Absent ? value.argument : undefined);
  }),
  fail: fixed([string], (message) => {
    throw new Declined(message.slice(0, longestMessage));
  }),
};

function equals(a: Data, b: Data, budget: WorkBudget): boolean {
  if (isNil(a) || isNil(b)) return isNil(a) && isNil(b);
  if (typeof a === typeof b && (typeof a === "string" || typeof a === "boolean")) return a === b;
  return compare(a, b, budget) === 0;
}

function compare(a: Data, b: Data, budget: WorkBudget): number {
  if (typeof a === "string" && typeof b === "string") return compareStrings(a, b, budget);
  if (isInt(a) && isInt(b)) return a < b ? -1 : Number(a > b);
  const [x, y] = [floatOf(a), floatOf(b)];
  if (x !== undefined && y !== undefined) return x - y;
  for (const value of [a, b]) if (value instanceof Absent) throw value.failure();
  const hint = kindOf(a) !== kindOf(b) && (isInt(a) || isInt(b)) ? '; "int" converts to an int' : "";
  throw new BadArgument(`cannot compare ${describeKind(a)} with ${describeKind(b)}${hint}`);
}
