import { parseQuantity } from "../../api/quantity.js";
import type { FieldType } from "../../api/pod/shape.js";
import { resolvePlain, type ScalarValue } from "../../yaml/scalar.js";

export interface ScalarType {
  /** Completes "must be ...". */
  expected: string;
  example: ScalarValue;
  /** The value that `text` has as this type, or undefined if it has none. `plain` text was written without quotes. */
  read(text: string, plain: boolean): ScalarValue | undefined;
}

function integer(text: string, bits: number): number | bigint | undefined {
  const value = resolvePlain(text);
  const whole = typeof value === "bigint" || (typeof value === "number" && Number.isSafeInteger(value));
  return whole && BigInt.asIntN(bits, BigInt(value)) === BigInt(value) ? value : undefined;
}

const types: Record<string, ScalarType> = {
  string: { expected: "text", example: "", read: (text) => text },
  int32: { expected: "a whole number of at most 32 bits", example: 1, read: (text) => integer(text, 32) },
  int64: { expected: "a whole number of at most 64 bits", example: 1, read: (text) => integer(text, 64) },
  intOrString: { expected: "a number or a name", example: 1, read: (text) => integer(text, 32) ?? text },
  boolean: {
    expected: "true or false",
    example: false,
    read: (text) => [true, false].find((value) => value === resolvePlain(text)),
  },
  quantity: {
    expected: "a quantity such as 100m or 64Mi",
    example: 1,
    read: (text, plain) => {
      const value = plain ? resolvePlain(text) : text;
      return parseQuantity(String(value)) === undefined ? undefined : value;
    },
  },
  any: {
    expected: "anything",
    example: null,
    read: (text, plain) => (plain && text !== "" ? resolvePlain(text) : text),
  },
};

/** Undefined for a list, a map or a shape. */
export function scalarType(type: FieldType): ScalarType | undefined {
  if (!type.startsWith("|") || /[\]}]$/.test(type)) return types[type];
  const choices = type.split("|").slice(1);
  return {
    expected: `one of ${choices.filter(Boolean).join(", ")}`,
    example: choices[0] ?? "",
    read: (text) => (choices.includes(text) ? text : undefined),
  };
}
