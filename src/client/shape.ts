import { InputError } from "../api/errors.js";
import { unknownName } from "../api/fault-check.js";
import { isObject, own } from "../api/json.js";

/**
 * Holds a caller in plain JavaScript to what the types say. Left alone, a misspelt filter would widen the fault to the
 * whole disk. `shape` gives each field's kinds, joined by "or".
 */
export function checkShape(subject: string, value: unknown, shape: Record<string, string>): void {
  const fields = Object.keys(shape);
  if (!isObject(value)) throw new InputError(`${subject} must be an object, with fields from ${fields.join(", ")}`);
  for (const [field, item] of Object.entries(value)) {
    if (item === undefined) continue;
    const kinds = own(shape, field);
    if (!kinds) throw unknownName(`${subject} has no field`, field, fields);
    if (!kinds.split(" or ").includes(kindOf(item)))
      throw new InputError(`${field}: expected ${kinds}, got ${kindOf(item)}`);
  }
}

function kindOf(value: unknown): string {
  if (Array.isArray(value)) return value.every((item) => typeof item === "string") ? "list of strings" : "mixed list";
  return value === null ? "null" : typeof value;
}
