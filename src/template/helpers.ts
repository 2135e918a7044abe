import { BadArgument, Failure } from "./common/errors.js";
import { show } from "./format/verbs.js";
import type { Apply } from "./functions/signature.js";
import type { Options } from "./runtime/handlebars.js";
import type { Rendering, BlockContext } from "./runtime/rendering.js";
import { Spliced, valueSegment } from "./common/spliced.js";
import type { Assignment, Call, Constant, Control, Field, Invocation, Jump, Text, Variable } from "./syntax/tree.js";
import {
  Absent,
  describeKind,
  isInt,
  isMap,
  isNil,
  isTrue,
  sortedEntries,
  type Data,
  type Value,
} from "./common/values.js";

export interface Application extends Pick<Call, "name" | "source" | "site"> {
  apply: Apply;
  /** The first parameter is the last argument. */
  piped: boolean;
}

export interface ShortCircuit extends Pick<Application, "piped" | "site"> {
  /** A routine for each argument. */
  operands: number[];
  stopsAt: boolean;
}

export type HelperName = keyof typeof helpers;

/** Go's semantics, as Handlebars helpers. Statements write segments to the rendering and return nothing. */
export const helpers = {
  text(this: BlockContext, id: number): void {
    const { text, site } = this.rendering.reach(id) as Text;
    this.rendering.emit({ kind: "text", text, line: site.line });
  },

  print(this: BlockContext, id: number, value: Value): void {
    const { rendering } = this;
    rendering.reach(id);
    if (value instanceof Spliced) for (const segment of value.segments) rendering.emit(segment);
    else if (value === null) throw new Absent(rendering.site.action).failure();
    else rendering.emit(valueSegment(show(value, rendering), rendering.site));
  },

  keep(this: BlockContext, id: number, value: Value): void {
    this.rendering.reach(id);
    this.rendering.kept = value;
  },

  template(this: BlockContext, id: number, dot: Value): void {
    const { name } = this.rendering.reach(id) as Invocation;
    this.rendering.invoke(name, dot);
  },

  if(this: BlockContext, id: number, value: Value, { fn, inverse }: Options<BlockContext>): void {
    this.rendering.reach(id);
    this.rendering.enter(isTrue(value, this.rendering) ? fn : inverse, this);
  },

  with(this: BlockContext, id: number, dot: Value, { fn, inverse }: Options<BlockContext>): void {
    const { rendering, variables } = this;
    rendering.reach(id);
    if (isTrue(dot, rendering)) rendering.enter(fn, { rendering, dot, variables });
    else rendering.enter(inverse, this);
  },

  range(this: BlockContext, id: number, value: Value, { fn, inverse }: Options<BlockContext>): void {
    const { rendering, variables } = this;
    const node = rendering.reach(id) as Control;
    const slots = node.value.type === "assignment" && !node.value.parenthesized ? node.value.slots : [];
    const [itemSlot, keySlot] = slots.toReversed();
    const { length, keyAt, itemAt } = sequenceOf(value, slots.length, rendering);
    const context: BlockContext = { rendering, dot: null, variables };
    for (let index = 0; index < length && rendering.jump !== "break"; index++) {
      rendering.jump = undefined;
      rendering.reach(id);
      context.dot = itemAt(index) ?? new Absent(`an item of {{${node.site.action}}}`);
      if (itemSlot !== undefined) variables[itemSlot] = context.dot;
      if (keySlot !== undefined) variables[keySlot] = keyAt(index);
      rendering.enter(fn, context);
    }
    if (length <= 0) rendering.enter(inverse, this);
    // In Go, a `continue` in the else branch reaches the loop around this one, and a `break` there does not.
    if (length > 0 || rendering.jump === "break") rendering.jump = undefined;
  },

  jump(this: BlockContext, id: number): void {
    this.rendering.jump = (this.rendering.reach(id) as Jump).type;
  },

  unlessJumped(this: BlockContext, id: number, { fn }: Options<BlockContext>): void {
    this.rendering.reach(id);
    if (!this.rendering.jump) this.rendering.enter(fn, this);
  },

  constant(this: BlockContext, id: number): Value {
    return (this.rendering.reach(id) as Constant).value;
  },

  dot(this: BlockContext, id: number): Value {
    this.rendering.reach(id);
    return this.dot;
  },

  variable(this: BlockContext, id: number): Value {
    const { name, slot } = this.rendering.reach(id) as Variable;
    const value = this.variables[slot];
    if (value === undefined) throw new Failure(`undefined variable ${name}: its declaration was skipped`);
    return value;
  },

  assignment(this: BlockContext, id: number, value: Value): Value {
    for (const slot of (this.rendering.reach(id) as Assignment).slots) this.variables[slot] = value;
    return value;
  },

  dotField(this: BlockContext, id: number): Value {
    return fieldOf(this.dot, this.rendering.reach(id) as Field, this.rendering);
  },

  field(this: BlockContext, id: number, receiver: Value): Value {
    return fieldOf(receiver, this.rendering.reach(id) as Field, this.rendering);
  },

  call(this: BlockContext, id: number, ...params: Value[]): Value {
    const { rendering } = this;
    const { name, apply, piped, source } = rendering.reach(id) as Application;
    params.pop(); // Handlebars' options
    if (piped && params.length > 1) params.push(params.shift() ?? null);
    try {
      return apply(params, rendering) ?? new Absent(source);
    } catch (error) {
      throw error instanceof BadArgument ? new Failure(`${name}: ${error.message}`) : error;
    }
  },

  shortCircuit(this: BlockContext, id: number, pipedValue: Value): Value {
    const { rendering } = this;
    const { operands, stopsAt, piped } = rendering.reach(id) as ShortCircuit;
    for (const operand of operands) {
      rendering.routine(operand, this);
      if (isTrue(rendering.kept, rendering) === stopsAt) return rendering.kept;
    }
    return piped ? pipedValue : rendering.kept;
  },
};

function fieldOf(receiver: Value, { names, source }: Field, rendering: Rendering): Value {
  rendering.spend(names.length);
  let value = receiver;
  for (const name of names) {
    if (isNil(value)) break;
    if (!isMap(value)) throw new Failure(`${source}: ${describeKind(value)} has no field "${name}"`);
    value = rendering.member(value, name);
  }
  return value ?? new Absent(source);
}

interface Sequence {
  length: number;
  keyAt: (index: number) => Data;
  itemAt: (index: number) => Data | undefined;
}

const itself = (index: number): number => index;

function sequenceOf(value: Value, variables: number, rendering: Rendering): Sequence {
  rendering.spend(6);
  if (Array.isArray(value)) return { length: value.length, keyAt: itself, itemAt: (index) => value[index] };
  if (isMap(value)) {
    const entries = sortedEntries(value, rendering);
    return {
      length: entries.length,
      keyAt: (index) => entries[index]?.[0] ?? "",
      itemAt: (index) => entries[index]?.[1],
    };
  }
  if (isNil(value)) return { length: 0, keyAt: itself, itemAt: itself };
  if (!isInt(value)) throw new Failure(`range cannot iterate over ${describeKind(value)}`);
  if (variables > 1) throw new Failure("range over an int sets one variable, not two");
  return { length: Number(value), keyAt: itself, itemAt: itself };
}
