import type { Rendering } from "../runtime/rendering.js";
import { Spliced } from "../common/spliced.js";
import { isInt, isMap, isNil, plain, wrongKind, type Data, type DataMap, type Value } from "../common/values.js";

export type Apply = (args: Value[], rendering: Rendering) => Value;

export interface TemplateFunction {
  least: number;
  most: number;
  /** `and` and `or` have none: they decide which of their arguments are evaluated. */
  apply?: Apply;
}

export type Library = Record<string, TemplateFunction>;

/** Checks an argument, and hands it over in the form that the function wants. */
type Parameter<T> = (value: Value) => T;
type Body = (...args: unknown[]) => Value;
type Arguments<List> = { [Index in keyof List]: List[Index] extends Parameter<infer T> ? T : never };

/** A function's body gets its arguments and then the rendering. */
export function fixed<List extends Parameter<unknown>[]>(
  parameters: [...List],
  body: (...args: [...Arguments<List>, Rendering]) => Value,
): TemplateFunction {
  return define(parameters, undefined, body as Body);
}

/** The body gets the arguments after the fixed ones as one list. */
export function variadic<List extends Parameter<unknown>[], Rest>(
  parameters: [...List],
  rest: Parameter<Rest>,
  body: (...args: [...Arguments<List>, Rest[], Rendering]) => Value,
): TemplateFunction {
  return define(parameters, rest, body as Body);
}

/** Every function pays for a pass over the strings that go in and come out. One that does more pays the rest itself. */
function define(parameters: Parameter<unknown>[], rest: Parameter<unknown> | undefined, body: Body): TemplateFunction {
  const apply: Apply = (values, rendering) => {
    rendering.spend(8);
    const args: unknown[] = [];
    const others: unknown[] = [];
    for (const value of values) {
      payFor(value, rendering);
      const parameter = parameters[args.length];
      if (parameter) args.push(parameter(value));
      else others.push(rest?.(value));
    }
    if (rest) args.push(others);
    args.push(rendering);
    const result = body(...args);
    payFor(result, rendering);
    return result;
  };
  return { least: parameters.length, most: rest ? Infinity : parameters.length, apply };
}

function payFor(value: Value, rendering: Rendering): void {
  if (typeof value === "string") rendering.allocate(value.length);
  else if (value instanceof Spliced) {
    rendering.allocate(value.length);
    rendering.spend(value.segments.length / 2);
  }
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
