import { BadArgument, Failure } from "./errors.js";
import type { WorkBudget } from "./limits.js";
import { Spliced } from "./spliced.js";

/** A float64, even when it is whole. A bare number is an int if it is a safe integer, and else a float64 too. */
export class Float {
  constructor(readonly value: number) {}
}

/** What a look-up gives that finds nothing, or null. It is Go's nil, except that it cannot be printed. */
export class Absent {
  constructor(
    /** The expression as written. */
    readonly path: string,
    /** The top-level name, if that is what was not found. */
    readonly argument?: string,
  ) {}

  failure(): Failure {
    return this.argument === undefined
      ? new Failure(`${this.path} has no value; test it with "if", or give it a "default"`)
      : new Failure(`no argument ${JSON.stringify(this.argument)}`, this.argument);
  }
}

/** What lists and maps hold. JSON is Data as it stands, so rendering copies none of its input. */
export type Data = null | boolean | number | bigint | string | Float | Absent | Data[] | DataMap;

export interface DataMap {
  [key: string]: Data | undefined;
}

export type Value = Data | Spliced;

export function plain(value: Value): Data {
  return value instanceof Spliced ? value.text : value;
}

export function isNil(value: Value): value is null | Absent {
  return value === null || value instanceof Absent;
}

export function isInt(value: Value): value is number | bigint {
  return typeof value === "bigint" || Number.isSafeInteger(value);
}

export function isMap(value: Value): value is DataMap {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return false;
  return !(value instanceof Spliced || value instanceof Absent || value instanceof Float);
}

export function floatOf(value: Value): number | undefined {
  if (value instanceof Float) return value.value;
  return typeof value === "number" && !Number.isSafeInteger(value) ? value : undefined;
}

/** Wraps around as an int64 does. */
export function int64(value: bigint): number | bigint {
  const wrapped = BigInt.asIntN(64, value);
  return Number.isSafeInteger(Number(wrapped)) ? Number(wrapped) : wrapped;
}

export function emptyMap(): DataMap {
  return Object.create(null) as DataMap;
}

export type ValueKind = "nil" | "bool" | "int" | "float" | "string" | "list" | "map";

export function kindOf(value: Value): ValueKind {
  if (typeof value === "string" || value instanceof Spliced) return "string";
  if (typeof value === "boolean") return "bool";
  if (isNil(value)) return "nil";
  if (isInt(value)) return "int";
  if (Array.isArray(value)) return "list";
  return isMap(value) ? "map" : "float";
}

export function describeKind(value: Value): string {
  const kind = kindOf(value);
  return kind === "nil" ? kind : `${kind === "int" ? "an" : "a"} ${kind}`;
}

export function wrongKind(wanted: string, value: Value): Failure {
  return value instanceof Absent ? value.failure() : new BadArgument(`expected ${wanted}, got ${describeKind(value)}`);
}

export function isTrue(value: Value, budget: WorkBudget): boolean {
  if (typeof value !== "object") return Boolean(value);
  if (isNil(value)) return false;
  if (value instanceof Float) return value.value !== 0;
  return (value instanceof Spliced || Array.isArray(value) ? value : keysOf(value, budget)).length > 0;
}

export function keysOf(map: DataMap, budget: WorkBudget): string[] {
  const keys = Object.keys(map);
  // V8 sorts the keys of a large map to list them.
  budget.spend(keys.length * (keys.length > 100 ? 16 : 2));
  return keys.filter((key) => map[key] !== undefined);
}

export function sortedEntries(map: DataMap, budget: WorkBudget, compare = compareStrings): [string, Data][] {
  budget.spend(4);
  const keys = keysOf(map, budget).sort((a, b) => compare(a, b, budget));
  return keys.map((key) => [key, map[key] ?? null]);
}

/** Go orders strings by their UTF-8 bytes. JavaScript's order differs from it above U+FFFF. */
export function compareStrings(a: string, b: string, budget: WorkBudget): number {
  const at = sharedPrefix(a, b, budget);
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}

export function sharedPrefix(a: string, b: string, budget: WorkBudget): number {
  let length = 0;
  while (length < a.length && a.charCodeAt(length) === b.charCodeAt(length)) length++;
  budget.spend(1 + length / 8);
  return length;
}
