import { own, type Json, type JsonObject } from "../../api/json.js";
import { didYouMean } from "../../api/nearest.js";
import type { FieldType, Shape, Shapes } from "../../api/pod/shape.js";
import type { ValueSegment } from "../../template/common/segment.js";
import { isNull, type MapTree, type ScalarTree, type Tree } from "../../yaml/tree.js";
import { quoted } from "../../api/quoted.js";
import type { Part, PathProblem, FieldSource } from "../common/problem.js";
import { scalarType, type ScalarType } from "./scalar-types.js";
import { partsOf, treeOf } from "./skeleton.js";

export interface Conformed {
  /** Undefined if the structure is wrong. A scalar of the wrong type has a stand-in, so that checks can go on. */
  value: Json | undefined;
  errors: PathProblem[];
  warnings: PathProblem[];
  sources: Map<string, FieldSource>;
}

/** Turns a tree into JSON of the given type: fills in the values, types each scalar and mends the case of fields. */
export function conform(tree: Tree, type: FieldType, shapes: Shapes, values: ValueSegment[] = []): Conformed {
  const walk = new Walk(shapes, [...values]);
  const value = walk.read(tree, type, "");
  return {
    value: walk.malformed ? undefined : value,
    errors: walk.errors,
    warnings: walk.warnings,
    sources: walk.sources,
  };
}

class Walk {
  readonly errors: PathProblem[] = [];
  readonly warnings: PathProblem[] = [];
  readonly sources = new Map<string, FieldSource>();
  malformed = false;

  constructor(
    private readonly shapes: Shapes,
    private readonly values: ValueSegment[],
  ) {}

  read(written: Tree, type: FieldType, path: string): Json | undefined {
    const scalar = scalarType(type);
    const tree = written.kind === "scalar" ? this.unwrap(written, type === "string") : written;
    const parts = tree.kind === "scalar" ? partsOf(tree, this.values) : [];
    this.note(path, tree.line, parts);
    if (tree.kind === "scalar" && scalar) return this.scalar(tree, parts, scalar, path);
    if (tree.kind === "list" && (type === "any" || type.endsWith("[]"))) {
      const itemType = type.replace(/\[\]$/, "");
      return tree.items.map((item, index) => this.member(item, itemType, `${path}[${index}]`));
    }
    if (tree.kind === "map" && (type === "any" || type.endsWith("{}"))) {
      const members = this.entries(tree, path, (key) => key);
      const memberType = type.replace(/\{\}$/, "");
      return Object.fromEntries(members.map(([key, value, at]) => [key, this.member(value, memberType, at)]));
    }
    const shape = own(this.shapes, type);
    if (tree.kind === "map" && shape) return this.object(tree, shape, path);
    const expected = scalar?.expected ?? (type.endsWith("[]") ? "a list" : "a map");
    const found = tree.kind === "scalar" ? quoted(textOf(parts)) : `a ${tree.kind}`;
    const hint = parts.some((part) => typeof part !== "string") ? " (a value is text; toYaml makes structure)" : "";
    this.errors.push({ path, message: `${path ? "" : "the text "}must be ${expected}, not ${found}${hint}` });
    this.malformed = true;
    return undefined;
  }

  private note(path: string, line: number, parts: Part[]): void {
    const key = this.sources.get(path);
    this.sources.set(path, key ? { line: key.line, parts: [...key.parts, ...parts] } : { line, parts });
  }

  /** What `quote` or `toJson` printed as a whole scalar is data again, unless the field wants that JSON as text. */
  private unwrap(tree: ScalarTree, wantsText: boolean): Tree {
    const [only, ...rest] = tree.style === "plain" ? partsOf(tree, this.values) : [];
    if (typeof only !== "object" || rest.length > 0 || only.alone === undefined) return tree;
    return wantsText && typeof only.alone !== "string" ? tree : treeOf(only.alone, only, this.values);
  }

  private scalar(tree: ScalarTree, parts: Part[], type: ScalarType, path: string): Json {
    const text = textOf(parts);
    const value = type.read(text, tree.style === "plain");
    if (value === undefined) this.errors.push({ path, message: `must be ${type.expected}, not ${quoted(text)}` });
    return value ?? type.example;
  }

  /** As in Go, a null in a list or map of strings is the empty string. */
  private member(tree: Tree, type: FieldType, path: string): Json {
    if (!isNull(tree)) return this.read(tree, type, path) ?? null;
    if (type === "any") return null;
    return type === "string"
      ? ""
      : (this.read({ kind: "map", line: tree.line, entries: new Map() }, type, path) ?? null);
  }

  private object(tree: MapTree, { fields, required = [], closed }: Shape, path: string): JsonObject {
    const names = Object.keys(fields);
    const canonical = (key: string): string =>
      Object.hasOwn(fields, key) ? key : (names.find((name) => name.toLowerCase() === key.toLowerCase()) ?? key);
    const written = this.entries(tree, path, canonical).filter(([name, value, at]) => {
      if (Object.hasOwn(fields, name)) return !this.isUnset(value, fields[name]);
      const advice = didYouMean(name, names) ?? (closed ? `the keys are ${names.join(", ")}` : undefined);
      const message = closed ? "is not a known key" : "is not a known field, and is passed on as it is";
      (closed ? this.errors : this.warnings).push({
        path: at,
        message: advice ? `${message}; ${advice}` : message,
        unknown: true,
      });
      return !closed;
    });
    for (const field of required.filter((name) => !written.some(([key]) => key === name))) {
      this.errors.push({ path, message: `needs the field ${field}`, absent: true });
      this.malformed = true;
    }
    const members = written.map(([name, value, at]) => [name, this.read(value, own(fields, name) ?? "any", at)]);
    return Object.fromEntries(members) as JsonObject;
  }

  /** A null leaves a field out, and so does an empty value where the field is no string. */
  private isUnset(written: Tree, type?: FieldType): boolean {
    const tree = written.kind === "scalar" ? this.unwrap(written, false) : written;
    return isNull(tree) || (type !== "string" && tree.kind === "scalar" && textOf(partsOf(tree, this.values)) === "");
  }

  /** Each entry's name, value and path. */
  private entries(tree: MapTree, path: string, canonical: (key: string) => string): [string, Tree, string][] {
    const seen = new Set<string>();
    return Array.from(tree.entries.values(), ({ key, value, repeated }) => {
      const parts = partsOf(this.unwrap(key, true) as ScalarTree, this.values);
      const name = canonical(textOf(parts));
      const at = path ? `${path}.${name}` : name;
      this.sources.set(at, { line: key.line, parts: parts.filter((part) => typeof part !== "string") });
      if (repeated || seen.has(name)) {
        this.errors.push({ path: at, message: "is written twice, so one would be lost", clash: true });
      }
      seen.add(name);
      return [name, value, at];
    });
  }
}

function textOf(parts: Part[]): string {
  return parts.map((part) => (typeof part === "string" ? part : part.text)).join("");
}
