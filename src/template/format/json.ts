import type { Json, JsonObject } from "../../api/json.js";
import type { WorkBudget } from "../common/limits.js";
import { emptyMap, Float, isMap, isNil, sortedEntries, type Data } from "../common/values.js";
import { codeOf, hex } from "./quote.js";

/** The JSON text that Go writes: keys in order, and the characters of HTML escaped. */
export function jsonText(value: Data, budget: WorkBudget, depth = 0): string {
  budget.visit(depth);
  budget.spend(8);
  const write = (item: Data): string => jsonText(item, budget, depth + 1);
  if (isNil(value)) return "null";
  if (Array.isArray(value)) return `[${budget.join(value.map(write), ",")}]`;
  if (isMap(value)) {
    const members = sortedEntries(value, budget).map(([key, item]) => `${write(key)}:${write(item)}`);
    return `{${budget.join(members, ",")}}`;
  }
  if (typeof value === "string") {
    return budget.escape(JSON.stringify(value), /[<>&\u2028\u2029]/g, (character) => `\\u${hex(codeOf(character), 4)}`);
  }
  if (!(value instanceof Float)) return String(value);
  return Object.is(value.value, -0) ? "-0" : String(value.value);
}

/** A copy as plain JSON. It is no more work than `jsonText`, which has paid for both. */
export function jsonOf(value: Data): Json {
  if (isNil(value)) return null;
  if (value instanceof Float) return value.value;
  if (Array.isArray(value)) return value.map(jsonOf);
  if (!isMap(value)) return value;
  const entries = Object.entries(value).map(([key, item]) => [key, item === undefined ? item : jsonOf(item)]);
  // Unlike assignment, this makes `__proto__` a key like any other.
  return Object.fromEntries(entries) as JsonObject;
}

/** As in Sprig, text that is not JSON gives nil, and every number is a float. */
export function parseJson(text: string, budget: WorkBudget): Data {
  budget.spend(300 + text.length);
  try {
    return withFloats(JSON.parse(text) as Data, budget, 0);
  } catch (error) {
    if (error instanceof SyntaxError) return null;
    throw error;
  }
}

function withFloats(value: Data, budget: WorkBudget, depth: number): Data {
  budget.visit(depth);
  if (typeof value === "number") {
    if (!Number.isFinite(value)) throw new SyntaxError("number out of range");
    return new Float(value);
  }
  if (Array.isArray(value)) return value.map((item) => withFloats(item, budget, depth + 1));
  if (!isMap(value)) return value;
  const map = emptyMap();
  for (const [key, item] of Object.entries(value)) map[key] = withFloats(item ?? null, budget, depth + 1);
  return map;
}
