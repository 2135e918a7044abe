import { collections } from "./collections.js";
import { encodings } from "./encodings.js";
import { layout } from "./layout.js";
import { logic } from "./logic.js";
import { numbers } from "./numbers.js";
import { printing } from "./printing.js";
import type { TemplateFunction } from "./signature.js";
import { strings } from "./strings.js";

/** Every function that a template can call. */
export const functions: ReadonlyMap<string, TemplateFunction> = new Map(
  Object.entries({ ...logic, ...collections, ...numbers, ...strings, ...printing, ...layout, ...encodings }),
);
