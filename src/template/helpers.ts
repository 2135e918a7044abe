import { BadArgument, Failure } from "./common/errors.js";
import { show } from "./format/verbs.js";
import type { Apply } from "./functions/signature.js";
import type { Options } from "./runtime/handlebars.js";
import type { Run, Scope } from "./runtime/run.js";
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

/** Go's semantics, as Handlebars helpers. Statements write segments to the run and return nothing. */
export const helpers = {
  text(this: Scope, id: number): void {
    const { text, site } = this.run.reach(id) as Text;
    this.run.emit({ kind: "text", text, line: site.line });
  },

  print(this: Scope, id: number, value: Value): void {
    const { run } = this;
    run.reach(id);
    if (value instanceof Spliced) for (const segment of value.segments) run.emit(segment);
    else if (value === null) throw new Absent(run.site.action).failure();
    else run.emit(valueSegment(show(value, run), run.site));
  },

  keep(this: Scope, id: number, value: Value): void {
    this.run.reach(id);
    this.run.kept = value;
  },

  template(this: Scope, id: number, dot: Value): void {
    const { name } = this.run.reach(id) as Invocation;
    this.run.invoke(name, dot);
  },

  if(this: Scope, id: number, value: Value, { fn, inverse }: Options<Scope>): void {
    this.run.reach(id);
    this.run.enter(isTrue(value, this.run) ? fn : inverse, this);
  },

  with(this: Scope, id: number, dot: Value, { fn, inverse }: Options<Scope>): void {
    const { run, variables } = this;
    run.reach(id);
    if (isTrue(dot, run)) run.enter(fn, { run, dot, variables });
    else run.enter(inverse, this);
  },

  range(this: Scope, id: number, value: Value, { fn, inverse }: Options<Scope>): void {
    const { run, variables } = this;
    const node = run.reach(id) as Control;
    const slots = node.value.type === "assignment" && !node.value.parenthesized ? node.value.slots : [];
    const [itemSlot, keySlot] = slots.toReversed();
    const { length, keyAt, itemAt } = sequenceOf(value, slots.length, run);
    const scope: Scope = { run, dot: null, variables };
    for (let index = 0; index < length && run.jump !== "break"; index++) {
      run.jump = undefined;
      run.reach(id);
      scope.dot = itemAt(index) ?? new Absent(`an item of {{${node.site.action}}}`);
      if (itemSlot !== undefined) variables[itemSlot] = scope.dot;
      if (keySlot !== undefined) variables[keySlot] = keyAt(index);
      run.enter(fn, scope);
    }
    if (length <= 0) run.enter(inverse, this);
    // In Go, a `continue` in the else branch reaches the loop around this one, and a `break` there does not.
    if (length > 0 || run.jump === "break") run.jump = undefined;
  },

  jump(this: Scope, id: number): void {
    this.run.jump = (this.run.reach(id) as Jump).type;
  },

  unlessJumped(this: Scope, id: number, { fn }: Options<Scope>): void {
    this.run.reach(id);
    if (!this.run.jump) this.run.enter(fn, this);
  },

  constant(this: Scope, id: number): Value {
    return (this.run.reach(id) as Constant).value;
  },

  dot(this: Scope, id: number): Value {
    this.run.reach(id);
    return this.dot;
  },

  variable(this: Scope, id: number): Value {
    const { name, slot } = this.run.reach(id) as Variable;
    const value = this.variables[slot];
    if (value === undefined) throw new Failure(`undefined variable ${name}: its declaration was skipped`);
    return value;
  },

  assignment(this: Scope, id: number, value: Value): Value {
    for (const slot of (this.run.reach(id) as Assignment).slots) this.variables[slot] = value;
    return value;
  },

  dotField(this: Scope, id: number): Value {
    return fieldOf(this.dot, this.run.reach(id) as Field, this.run);
  },

  field(this: Scope, id: number, receiver: Value): Value {
    return fieldOf(receiver, this.run.reach(id) as Field, this.run);
  },

  call(this: Scope, id: number, ...params: Value[]): Value {
    const { run } = this;
    const { name, apply, piped, source } = run.reach(id) as Application;
    params.pop(); // Handlebars' options
    if (piped && params.length > 1) params.push(params.shift() ?? null);
    try {
      return apply(params, run) ?? new Absent(source);
    } catch (error) {
      throw error instanceof BadArgument ? new Failure(`${name}: ${error.message}`) : error;
    }
  },

  shortCircuit(this: Scope, id: number, pipedValue: Value): Value {
    const { run } = this;
    const { operands, stopsAt, piped } = run.reach(id) as ShortCircuit;
    for (const operand of operands) {
      run.routine(operand, this);
      if (isTrue(run.kept, run) === stopsAt) return run.kept;
    }
    return piped ? pipedValue : run.kept;
  },
};

function fieldOf(receiver: Value, { names, source }: Field, run: Run): Value {
  run.spend(names.length);
  let value = receiver;
  for (const name of names) {
    if (isNil(value)) break;
    if (!isMap(value)) throw new Failure(`${source}: ${describeKind(value)} has no field "${name}"`);
    value = run.member(value, name);
  }
  return value ?? new Absent(source);
}

interface Sequence {
  length: number;
  keyAt: (index: number) => Data;
  itemAt: (index: number) => Data | undefined;
}

const itself = (index: number): number => index;

function sequenceOf(value: Value, variables: number, run: Run): Sequence {
  run.spend(6);
  if (Array.isArray(value)) return { length: value.length, keyAt: itself, itemAt: (index) => value[index] };
  if (isMap(value)) {
    const entries = sortedEntries(value, run);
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
