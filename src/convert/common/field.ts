// A place in the input. Reading a field marks it, so that whatever was never read can be named at the end.
import { InputError } from "../../api/errors.js";
import type { Json } from "../../api/json.js";
import { fieldOf } from "../../api/schema.js";
import { lineOf, repeatedKeys } from "../../yaml/places.js";
import { toJson, treeAt } from "../../yaml/read.js";
import { isNull, type Tree } from "../../yaml/tree.js";
import type { FindingLog } from "./findings.js";
import { FieldRefusal } from "./refusal.js";

type Path = (string | number)[];

/** One object of the input, which may be embedded in another. */
interface Source {
  tree: Tree;
  file: string;
  /** Such as `ChaosEngine slow-cart`. */
  subject: string;
  findings: FindingLog;
  taken: Set<string>;
}

/** Replaces the references in a text. Throws InputError for one that has no value. */
export type Expand = (text: string) => string;

export class Field {
  private constructor(
    private readonly source: Source,
    private readonly path: Path,
    private readonly tree: Tree | undefined,
    private readonly expand: Expand,
  ) {}

  static of(tree: Tree, file: string, findings: FindingLog, expand: Expand = (text) => text): Field {
    const words = [treeAt(tree, "kind"), treeAt(tree, "metadata", "name") ?? treeAt(tree, "metadata", "generateName")];
    const subject = words.flatMap((word) => (word?.kind === "scalar" && /^[\w.-]+$/.test(word.text) ? word.text : []));
    const root = new Field({ tree, file, subject: subject.join(" "), findings, taken: new Set() }, [], tree, expand);
    for (const path of repeatedKeys(tree))
      root.at(...(path as Path)).lose("is written twice, and only the last counts");
    return root;
  }

  /** An object that this field's text holds. */
  embedded(tree: Tree): Field {
    return Field.of(tree, this.source.file, this.source.findings, this.expand);
  }

  expanding(expand: Expand): Field {
    return new Field(this.source, this.path, this.tree, expand);
  }

  at(...keys: Path): Field {
    return new Field(this.source, [...this.path, ...keys], treeAt(this.tree, ...keys), this.expand);
  }

  /** Whether it says nothing: it is absent, null or empty, or holds only such values. */
  get isBlank(): boolean {
    return isBlank(this.tree);
  }

  get exists(): boolean {
    return this.tree !== undefined && !isNull(this.tree);
  }

  /** Whether any part of its object has been read. */
  get isInUse(): boolean {
    return this.source.taken.size > 0;
  }

  /** The scalar as it is written, without marking it. */
  peek(): { text: string; line: number; style: string } | undefined {
    return this.tree?.kind === "scalar" && this.exists ? this.tree : undefined;
  }

  /** A scalar's own spelling, so that `010` and `yes` stay what they are. An absent one is empty. */
  text(): string {
    if (this.exists && this.tree?.kind !== "scalar") throw this.refusal("must be text, not a list or a map");
    this.skip();
    return this.parsing(() => this.expand(this.peek()?.text ?? ""));
  }

  /** The text without the space around it, through a parser that throws InputError. Blank gives nothing. */
  read<T>(parse: (text: string) => T): T | undefined {
    const text = this.text().trim();
    return text === "" ? undefined : this.parsing(() => parse(text));
  }

  json(): Json | undefined {
    this.skip();
    if (!this.tree || !this.exists) return undefined;
    if (this.tree.kind === "list") return this.items().map((item) => item.json() ?? null);
    if (this.tree.kind === "map")
      return Object.fromEntries(this.entries().map(([key, at]) => [key, at.json() ?? null]));
    const value = toJson(this.tree);
    return typeof value === "string" ? this.text() : value;
  }

  items(): Field[] {
    if (this.tree?.kind === "list") return this.tree.items.map((_, index) => this.at(index));
    if (this.isBlank) return [];
    throw this.refusal("must be a list");
  }

  entries(): [string, Field][] {
    if (this.tree?.kind === "map") return [...this.tree.entries.keys()].map((key) => [key, this.at(key)]);
    if (this.isBlank) return [];
    throw this.refusal("must be a map");
  }

  /** Marks these keys, or else the whole field, as dealt with. */
  skip(...keys: string[]): void {
    if (keys.length === 0) this.source.taken.add(JSON.stringify(this.path));
    for (const key of keys) this.at(key).skip();
  }

  note(message: string): void {
    this.say("note", message);
  }

  /** Names the field as not carried over. */
  lose(message: string): void {
    this.skip();
    this.error(message);
  }

  /** An error about the field, whose parts that nothing reads are still to be named. */
  error(message: string): void {
    this.say("error", message);
  }

  /** One note for those of these keys that are set, which mean nothing in Pillion. */
  plumbing(...keys: string[]): void {
    const set = keys.filter((key) => !this.at(key).isBlank);
    for (const key of set) this.at(key).skip();
    if (set.length > 0) this.note(`Pillion has no use for ${set.join(", ")}`);
  }

  refusal(message: string): FieldRefusal {
    return new FieldRefusal(message, this);
  }

  /** Turns an InputError into a refusal at this place. */
  parsing<T>(work: () => T, prefix = ""): T {
    try {
      return work();
    } catch (error) {
      throw error instanceof InputError ? this.refusal(prefix + error.message) : error;
    }
  }

  /** Names every part that was not read. */
  loseRest(): void {
    const { taken } = this.source;
    const touched = new Set<string>();
    for (const key of taken) {
      const path = JSON.parse(key) as Path;
      for (const length of path.keys()) touched.add(JSON.stringify(path.slice(0, length)));
    }
    const visit = (field: Field): void => {
      const key = JSON.stringify(field.path);
      if (taken.has(key) || field.isBlank) return;
      if (!touched.has(key) || field.tree?.kind === "scalar") field.error("is not carried over");
      else if (field.tree?.kind === "list") field.items().forEach(visit);
      else for (const [, inner] of field.entries()) visit(inner);
    };
    visit(this);
  }

  private say(severity: "note" | "error", message: string): void {
    const { findings, file, subject, tree } = this.source;
    const field = fieldOf(this.path);
    const fileLine = lineOf(tree, this.path);
    findings.add({ severity, file, fileLine, subject, message: field ? `${field}: ${message}` : message });
  }
}

function isBlank(tree: Tree | undefined): boolean {
  if (!tree) return true;
  if (tree.kind === "scalar") return tree.text === "" || isNull(tree);
  return tree.kind === "list"
    ? tree.items.every(isBlank)
    : [...tree.entries.values()].every(({ value }) => isBlank(value));
}
