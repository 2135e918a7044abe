/** JSON as Kubernetes has it: an integer too large for a double is a bigint. */
export type Json = null | boolean | number | bigint | string | Json[] | JsonObject;

export interface JsonObject {
  [key: string]: Json | undefined;
}

export function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** A look-up by a user's key, which must never find `constructor` or the like on the prototype. */
export function own<T>(map: Readonly<Record<string, T>> | null | undefined, key: string): T | undefined {
  return map && Object.hasOwn(map, key) ? map[key] : undefined;
}

/** `JSON.stringify` that writes a bigint with every digit. */
export function stringify(value: unknown, indent = 0): string {
  try {
    return JSON.stringify(value, undefined, indent);
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
    return stringifyWide(value, " ".repeat(indent), indent > 0 ? "\n" : "");
  }
}

function stringifyWide(value: unknown, step: string, margin: string): string {
  if (typeof value === "bigint") return value.toString();
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  const inner = margin + step;
  const write = (item: unknown): string => stringifyWide(item, step, inner);
  const block = (open: string, items: string[], close: string): string =>
    items.length === 0 ? open + close : open + inner + items.join(`,${inner}`) + margin + close;
  if (Array.isArray(value)) return block("[", value.map(write), "]");
  const members = Object.entries(value)
    .filter(([, item]) => item !== undefined)
    .map(([key, item]) => `${JSON.stringify(key)}:${step ? " " : ""}${write(item)}`);
  return block("{", members, "}");
}
