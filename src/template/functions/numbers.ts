import { fitsInt64, parseInteger } from "../syntax/literals.js";
import { Absent, floatOf, int64, isInt, plain, type Value } from "../values.js";
import { data, fixed, variadic, type Library } from "./signature.js";

export const numbers: Library = {
  // An absent value stays absent, for a `default` further on to catch.
  int: fixed([data], (value) => (value instanceof Absent ? value : int64(integer(value)))),
  add: variadic([], integer, (terms, run) => {
    run.spend(6 * terms.length);
    return int64(terms.reduce((sum, term) => sum + term, 0n));
  }),
  sub: fixed([integer, integer], (a, b) => int64(a - b)),
};

/** Sprig's conversion: what is not a number counts as 0. */
function integer(argument: Value): bigint {
  const value = plain(argument);
  if (value instanceof Absent) throw value.failure();
  if (isInt(value) || typeof value === "boolean") return BigInt(value);
  if (typeof value !== "string") return BigInt(Math.trunc(floatOf(value) ?? 0));
  const parsed = parseInteger(value.replace(/\.0+$/, ""));
  return parsed !== undefined && fitsInt64(parsed) ? parsed : 0n;
}
