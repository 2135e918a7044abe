// From what was typed to the values of an object, with a note of where each came from.
import { parse, type Json, type JsonObject } from "../../api/json.js";
import { quoted } from "../../api/quoted.js";
import { fieldOf, type Flaw } from "../../api/schema.js";
import { YamlError } from "../../yaml/error.js";
import { readDocuments } from "../../yaml/read.js";
import {
  isBlank,
  partsOf,
  rowsOf,
  shownOf,
  textOf,
  type FieldDraft,
  type FieldDrafts,
  type NearbyTexts,
} from "../form/draft.js";
import type { GroupShape, ScalarShape, FieldShape } from "../form/shape.js";

/** Something in the object, and its place in the form. */
export interface Spot {
  path: PropertyKey[];
  place: string;
}

export interface FormProblem {
  severity: "error" | "warning";
  /** Absent: no field of the form stands for it. */
  place?: string;
  /** Its path in the YAML. */
  field: string;
  message: string;
  /** Nothing has been typed there yet. */
  isBlank: boolean;
}

export class Reader {
  /** What lint cannot see, since it does not reach the object. */
  readonly problems: FormProblem[] = [];
  readonly #places = new Map<string, { place: string; isBlank: boolean }>();

  note({ path, place }: Spot, draft: FieldDraft | undefined): void {
    this.#places.set(JSON.stringify(path), { place, isBlank: isBlank(draft) });
  }

  /** At the nearest field that is or holds the flawed one. */
  locate(severity: FormProblem["severity"], { path, message }: Flaw): FormProblem {
    const found = path.map((_, cut) => this.#places.get(JSON.stringify(path.slice(0, path.length - cut))));
    // The control shows what type it takes.
    const plain = message.replace(/; set it to (text|a map|a list)$/, "");
    return { severity, field: fieldOf(path), message: plain, isBlank: false, ...found.find(Boolean) };
  }

  refuse({ path, place }: Spot, message: string): void {
    this.problems.push({ severity: "error", place, field: fieldOf(path), message, isBlank: false });
  }

  group(shape: GroupShape, drafts: FieldDrafts, spot: Spot, outer: NearbyTexts = {}): JsonObject {
    this.note(spot, drafts);
    const { fields, nearby } = shownOf(shape, drafts, outer);
    const members = fields.map(({ name, key, shape: inner }) => {
      return [name, this.#read(inner, drafts[key], within(spot, name, key), nearby)] as const;
    });
    return Object.fromEntries(members.filter(([, value]) => value !== undefined));
  }

  /** What is blank gives nothing. */
  #read(shape: FieldShape, draft: FieldDraft | undefined, spot: Spot, nearby: NearbyTexts): Json | undefined {
    this.note(spot, draft);
    switch (shape.type) {
      case "scalar":
        return isBlank(draft) ? undefined : scalarOf(shape, textOf(draft));
      case "yaml":
        return this.#yaml(textOf(draft), spot);
      case "group":
        return unlessEmpty(this.group(shape, partsOf(draft), spot, nearby));
      case "list":
        return unlessEmpty(this.#list(shape.item, rowsOf(draft), spot, nearby));
      case "map":
        return unlessEmpty(this.#map(shape.value, rowsOf(draft), spot, nearby));
    }
  }

  #list(item: FieldShape, rows: FieldDraft[], spot: Spot, nearby: NearbyTexts): Json[] {
    const items: Json[] = [];
    for (const [index, row] of rows.entries()) {
      const value = this.#read(item, row, within(spot, items.length, index), nearby);
      if (value !== undefined) items.push(value);
    }
    return items;
  }

  /** A row that is half filled in is never dropped, since that would widen a selector. */
  #map(shape: FieldShape, rows: FieldDraft[], spot: Spot, nearby: NearbyTexts): JsonObject {
    const entries = new Map<string, Json>();
    for (const [index, row] of rows.entries()) {
      if (isBlank(row)) continue;
      const { key: typed, value } = partsOf(row);
      const key = textOf(typed);
      const at = within(spot, key, index);
      if (key === "") this.refuse(at, "has no key; give it one, or remove the row");
      else if (entries.has(key)) this.refuse(at, `${quoted(key)} is here twice; remove one`);
      else {
        const read = this.#read(shape, value, { ...at, place: `${at.place}.value` }, nearby);
        entries.set(key, read ?? (shape.type === "list" ? [] : shape.type === "scalar" ? "" : {}));
        this.note(at, row);
      }
    }
    return Object.fromEntries(entries);
  }

  #yaml(text: string, spot: Spot): Json | undefined {
    try {
      const [value, ...more] = readDocuments(text);
      if (more.length > 0) this.refuse(spot, "holds several YAML documents; keep one");
      return value;
    } catch (error) {
      if (!(error instanceof YamlError)) throw error;
      this.refuse(spot, `line ${error.line}: ${error.message}`);
      return undefined;
    }
  }
}

function within({ path, place }: Spot, name: string | number, key = name): Spot {
  return { path: [...path, name], place: `${place}.${key}` };
}

/** Text becomes a number or a boolean only where the field takes one. There, quotes keep it text. */
function scalarOf({ takes }: ScalarShape, text: string): Json {
  const word = text.trim();
  if (takes.includes("number") && /^-?(0|[1-9]\d{0,19})(\.\d+)?$/.test(word)) return parse(word);
  if (takes.includes("boolean") && /^(true|false)$/.test(word)) return word === "true";
  return takes.length > 1 ? text.replace(/^"(.*)"$/, "$1") : text;
}

function unlessEmpty<T extends object>(value: T): T | undefined {
  return Object.keys(value).length > 0 ? value : undefined;
}
