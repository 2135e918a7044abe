import type { Run } from "../run.js";
import { Spliced } from "../spliced.js";
import { isInt, isMap, isNil, plain, wrongKind, type Data, type DataMap, type Value } from "../values.js";

export type Apply = (args: Value[], run: Run) => Value;

export interface TemplateFunction {
  least: number;
  most: number;
  /** `and` and `or` have none: they decide which of their arguments are evaluated. */
  apply?: Apply;
}

export type Library = Record<string, TemplateFunction>;

/** Checks an argument, and hands it over in the form that the function wants. */
type Parameter<T> = (value: Value) => T;
type Arguments<List> = { [Index in keyof List]: List[Index] extends Parameter<infer T> ? T : never };

/** A function's body gets its arguments and then the run. */
export function fixed<List extends Parameter<unknown>[]>(
  parameters: [...List],
  body: (...args: [...Arguments<List>, Run]) => Value,
): TemplateFunction {
  const call = body as (...args: unknown[]) => Value;
  return metered(parameters.length, parameters.length, (args, run) => call(...convert(parameters, args), run));
}

/** The body gets the arguments after the fixed ones as one list. */
export function variadic<List extends Parameter<unknown>[], Rest>(
  parameters: [...List],
  rest: Parameter<Rest>,
  body: (...args: [...Arguments<List>, Rest[], Run]) => Value,
): TemplateFunction {
  const call = body as (...args: unknown[]) => Value;
  const length: number = parameters.length;
  return metered(length, Infinity, (args, run) =>
    call(...convert(parameters, args), args.slice(length).map(rest), run),
  );
}

function convert(parameters: Parameter<unknown>[], args: Value[]): unknown[] {
  return parameters.map((parameter, index) => parameter(args[index] ?? null));
}

/** Every function pays for one pass over the strings that go in and come out. One that does more pays for that itself. */
function metered(least: number, most: number, body: Apply): TemplateFunction {
  const apply: Apply = (args, run) => {
    run.spend(6);
    for (const arg of args) payFor(arg, run);
    const result = body(args, run);
    payFor(result, run);
    return result;
  };
  return { least, most, apply };
}

function payFor(value: Value, run: Run): void {
  if (value instanceof Spliced) run.spend(value.segments.length / 2);
  if (typeof value === "string" || value instanceof Spliced) run.allocate(value.length);
}

/** Anything, with its segments. */
export const kept: Parameter<Value> = (value) => value;

/** Anything, without its segments. */
export const data: Parameter<Data> = plain;

/** A string, with its segments. */
export function text(value: Value): string | Spliced {
  if (typeof value !== "string" && !(value instanceof Spliced)) throw wrongKind("a string", value);
  return value;
}

export function string(value: Value): string {
  const checked = text(value);
  return typeof checked === "string" ? checked : checked.text;
}

export function int(value: Value): number {
  if (!isInt(value)) throw wrongKind("an int", value);
  return Number(value);
}

export function bool(value: Value): boolean {
  if (typeof value !== "boolean") throw wrongKind("a bool", value);
  return value;
}

export function list(value: Value): Data[] {
  if (!Array.isArray(value)) throw wrongKind("a list", value);
  return value;
}

export function map(value: Value): DataMap {
  if (isNil(value)) return {};
  if (!isMap(value)) throw wrongKind("a map", value);
  return value;
}
