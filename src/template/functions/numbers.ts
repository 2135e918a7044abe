import type { WorkBudget } from "../common/limits.js";
import { fitsInt64, parseInteger } from "../syntax/literals.js";
import { Absent, floatOf, int64, isInt, type Data } from "../common/values.js";
import { data, fixed, variadic, type Library } from "./signature.js";

export const numbers: Library = {
  // An absent value stays absent, for a `default` further on to catch.
  int: fixed([data], (value, rendering) => (value instanceof Absent ? value : sum([value], rendering))),
  add: variadic([], data, sum),
  sub: fixed([data, data], (a, b, rendering) => int64(integer(a, rendering) - integer(b, rendering))),
};

function sum(terms: Data[], budget: WorkBudget): number | bigint {
  return int64(terms.reduce((total: bigint, term) => total + integer(term, budget), 0n));
}

/** Sprig's conversion: what is not a number counts as 0. */
function integer(value: Data, budget: WorkBudget): bigint {
  budget.spend(typeof value === "string" ? 30 : 8);
  if (value instanceof Absent) throw value.failure();
  if (isInt(value) || typeof value === "boolean") return BigInt(value);
  if (typeof value !== "string") return BigInt(Math.trunc(floatOf(value) ?? 0));
  const parsed = parseInteger(value.replace(/\.0+$/, ""));
  return parsed !== undefined && fitsInt64(parsed) ? parsed : 0n;
}
