import { own } from "../../api/json.js";
import { BadArgument } from "../common/errors.js";
import { show } from "../format/verbs.js";
import type { Rendering } from "../runtime/rendering.js";
import { emptyMap, isMap, isNil, keysOf, wrongKind, type Data } from "../common/values.js";
import { data, fixed, int, list, map, string, variadic, type Library } from "./signature.js";

export const collections: Library = {
  len: fixed([data], (value, rendering) => {
    if (typeof value === "string") return Buffer.byteLength(value);
    if (Array.isArray(value)) return value.length;
    if (isMap(value)) return keysOf(value, rendering).length;
    throw wrongKind("a string, list or map", value);
  }),
  index: variadic([data], data, (value, keys, rendering) => {
    if (value === null) throw wrongKind("a string, list or map", value);
    return keys.reduce((item: Data, key) => itemOf(item, key, rendering), value);
  }),
  slice: variadic([data], int, slice),

  list: variadic([], data, (items) => items),
  dict: variadic([], data, (items, rendering) => {
    const result = emptyMap();
    rendering.spend(4 * items.length);
    for (let at = 0; at < items.length; at += 2) {
      result[show(items[at] ?? null, rendering)] = at + 1 < items.length ? items[at + 1] : "";
    }
    return result;
  }),
  set: fixed([map, string, data], (members, key, item) => {
    // The pod and a config's arguments are shared with other renderings. Only our own maps have no prototype.
    if (Object.getPrototypeOf(members) !== null) throw new BadArgument("only a map made by dict can be changed");
    members[key] = item;
    return members;
  }),
  hasKey: fixed([map, string], (members, key) => own(members, key) !== undefined),
  append: fixed([list, data], (items, item, rendering) => {
    rendering.spend(10 + items.length / 4);
    return items.concat([item]);
  }),
  first: fixed([list], (items) => items[0] ?? null),
  last: fixed([list], (items) => items.at(-1) ?? null),
};

function itemOf(value: Data, key: Data, rendering: Rendering): Data {
  if (isNil(value)) return value;
  if (isMap(value)) return rendering.member(value, string(key));
  const items = itemsOf(value, rendering);
  const item = items[int(key)];
  if (item === undefined) throw new BadArgument(`${int(key)} is out of range for a length of ${items.length}`);
  return item;
}

function slice(value: Data, bounds: number[], rendering: Rendering): Data {
  const items = itemsOf(value, rendering);
  if (bounds.length > (Array.isArray(items) ? 3 : 2)) throw new BadArgument("too many indexes");
  const [start = 0, end = items.length, capacity = end] = bounds;
  if (start < 0 || start > end || end > capacity || capacity > items.length) {
    throw new BadArgument(`[${bounds.join(":")}] is out of range for a length of ${items.length}`);
  }
  rendering.spend((end - start) / 4);
  return Array.isArray(items) ? items.slice(start, end) : items.toString("utf8", start, end);
}

/** To Go, a string is its bytes. */
function itemsOf(value: Data, rendering: Rendering): Data[] | Buffer {
  if (Array.isArray(value)) return value;
  if (typeof value !== "string") throw wrongKind("a string or list", value);
  rendering.spend(10 + value.length / 8);
  return Buffer.from(value);
}
