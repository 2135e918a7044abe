// What has been typed, as text. It keeps what is hidden or wrong, so that nothing typed is lost.
import type { Condition, Field, GroupShape, ListShape, MapShape, FieldShape } from "./shape.js";

/** A map is a list of rows, each with a `key` and a `value`. */
export type FieldDraft = string | FieldDraft[] | FieldDrafts;

export interface FieldDrafts {
  [key: string]: FieldDraft | undefined;
}

/** The text of the scalar fields beside and above a field. */
export type NearbyTexts = Record<string, string>;

export function textOf(draft: FieldDraft | undefined): string {
  return typeof draft === "string" ? draft : "";
}

export function rowsOf(draft: FieldDraft | undefined): FieldDraft[] {
  return Array.isArray(draft) ? draft : [];
}

export function partsOf(draft: FieldDraft | undefined): FieldDrafts {
  return typeof draft === "object" && !Array.isArray(draft) ? draft : {};
}

export function isBlank(draft: FieldDraft | undefined): boolean {
  return typeof draft === "object" ? Object.values(draft as FieldDrafts).every(isBlank) : !draft;
}

/** The fields whose conditions hold, and the texts that those within them may depend on. */
export function shownOf(
  { fields }: GroupShape,
  drafts: FieldDrafts,
  outer: NearbyTexts,
): { fields: Field[]; nearby: NearbyTexts } {
  const scalars = fields.filter(({ shape }) => shape.type === "scalar");
  const nearby = { ...outer, ...Object.fromEntries(scalars.map(({ key }) => [key, textOf(drafts[key])])) };
  return { fields: fields.filter(({ when }) => !when || holds(when, nearby)), nearby };
}

function holds(condition: Condition, nearby: NearbyTexts): boolean {
  const text = nearby[condition.field] ?? "";
  return "among" in condition ? condition.among.includes(text) : condition.isSet === (text !== "");
}

function startOf(shape: FieldShape): FieldDraft {
  if (shape.type === "group") return startsOf(shape);
  return shape.type === "list" || shape.type === "map" ? [startOfRow(shape)] : "";
}

export function startOfRow(shape: ListShape | MapShape): FieldDraft {
  return shape.type === "list" ? startOf(shape.item) : { key: "", value: startOf(shape.value) };
}

/** An optional group stays blank, since anything in it would put it in the YAML. */
export function startsOf({ fields }: GroupShape): FieldDrafts {
  const entries = fields.map(({ key, shape, start, isRequired, isFolded }): [string, FieldDraft | undefined] => {
    if (shape.type === "scalar") return [key, start ?? (isRequired ? shape.choices?.[0] : undefined)];
    return [key, isRequired || (shape.type === "map" && !isFolded) ? startOf(shape) : undefined];
  });
  return Object.fromEntries(entries.filter(([, draft]) => draft !== undefined));
}
