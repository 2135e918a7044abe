// The part of JSONPath that names members and items. With no filters and no descent, a path costs one walk at most.
import { InputError } from "../../api/errors.js";
import { isObject, own, type Json } from "../../api/json.js";
import { quoted } from "../../api/quoted.js";

const every = Symbol("every");
type Segment = string | number | typeof every;

const segment = /\.([\p{L}\p{N}_-]+)|\[(0|-?[1-9]\d{0,8})\]|\['([^'\\\p{Cc}]*)'\]|\["([^"\\\p{Cc}]*)"\]|\.\*|\[\*\]/guy;

/** Reads a path such as `$.data.result[*].value[1]`. As in kubectl, the `$` may be left out. */
export function parsePath(text: string): Segment[] {
  const rest = text.replace(/^\$/, "");
  const matches = [...rest.matchAll(segment)];
  const unread = rest.slice(matches.reduce((length, [whole]) => length + whole.length, 0));
  if (unread !== "" || text === "") {
    const forms = "a path is $ and then .name, ['name'], [0], [-1] or [*], such as $.data.result[0].value[1]";
    throw new InputError(`${quoted(text)} cannot be read at character ${text.length - unread.length + 1}; ${forms}`);
  }
  return matches.map(([, name, index, single, double]) =>
    index ? Number(index) : (name ?? single ?? double ?? every),
  );
}

/** A branch that lacks the rest of the path gives `undefined`, so that it cannot be passed over. */
export function* valuesAt([segment, ...rest]: Segment[], value: Json | undefined): Generator<Json | undefined> {
  if (segment === undefined || value === undefined) yield value;
  else for (const part of follow(segment, value)) yield* valuesAt(rest, part);
}

function follow(segment: Segment, value: Json): (Json | undefined)[] {
  if (typeof segment === "number") return [Array.isArray(value) ? value.at(segment) : undefined];
  if (typeof segment === "string") return [isObject(value) ? own(value, segment) : undefined];
  const parts = Array.isArray(value) ? value : Object.values(isObject(value) ? value : {});
  return parts.length > 0 ? parts : [undefined];
}
