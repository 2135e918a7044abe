// The API server drops a field of a pod that it does not know, and would refuse a wrong one only when the step is due.
import { z } from "zod";
import { own } from "../../../api/json.js";
import { podFields } from "../../../api/pod/fields.js";
import { parseQuantity } from "../../../api/quantity.js";
import type { FieldType } from "../../../api/pod/shape.js";

const scalars: Record<string, z.ZodType> = {
  string: z.string(),
  boolean: z.boolean(),
  int32: z.int32(),
  int64: z.int(),
  intOrString: z.union([z.string(), z.int32()]),
  quantity: z
    .union([z.string(), z.number()])
    .refine((amount) => parseQuantity(String(amount)) !== undefined, "is not a quantity; write one like 100m or 64Mi"),
};

/** The strict schema of a part of a pod, which the caller knows as `T`. */
export function schemaOf<T = unknown>(type: FieldType): z.ZodType<T> {
  return built(type) as z.ZodType<T>;
}

function built(type: FieldType): z.ZodType {
  if (type.endsWith("[]")) return z.array(built(type.slice(0, -2)));
  if (type.endsWith("{}")) return z.record(z.string(), built(type.slice(0, -2)));
  if (type.startsWith("|")) return z.enum(type.slice(1).split("|"));
  const shape = own(podFields, type);
  if (!shape) return own(scalars, type) ?? z.unknown();
  const fields = Object.entries(shape.fields).map(
    ([name, field]) => [name, shape.required?.includes(name) ? built(field) : built(field).optional()] as const,
  );
  return z.strictObject(Object.fromEntries(fields));
}
