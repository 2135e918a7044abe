// The fields of an IO fault that people write as text.
import { InputError } from "../errors.js";
import { parseQuantity } from "../quantity.js";

export function parseRate(rate: string | number): number {
  const bytes = typeof rate === "number" ? rate : parseQuantity(rate.replace(/B?(\/s)?$/, ""));
  if (bytes === undefined || bytes < 1) {
    throw new InputError(`${JSON.stringify(rate)} is not 1 or more bytes a second; write one like 4096, 512Ki or 10M`);
  }
  return Math.round(bytes);
}
