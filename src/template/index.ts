import type { JsonObject } from "../api/json.js";
import { Failure, TemplateError } from "./common/errors.js";
import { functions } from "./functions/index.js";
import { lower } from "./lower.js";
import { readsOf, type Reads } from "./reads.js";
import { Rendering } from "./runtime/rendering.js";
import type { Segment } from "./common/segment.js";
import { parse } from "./syntax/parser.js";

export { TemplateError } from "./common/errors.js";
export { printed, type Segment } from "./common/segment.js";

export interface Template extends Reads {
  /** Throws a TemplateError. Segments may be shared between renderings: do not change them. */
  render(data: JsonObject): Segment[];
}

/** Compiles a Go text/template, to be rendered many times. Throws a TemplateError. */
export function compile(text: string): Template {
  const tree = parse(text, functions);
  const executable = lower(tree);
  return { ...readsOf(tree), render: (data) => render(new Rendering(executable, data)) };
}

function render(rendering: Rendering): Segment[] {
  try {
    return rendering.render();
  } catch (error) {
    if (error instanceof Failure) throw new TemplateError(error.message, rendering.site, error);
    // Calls with thousands of arguments can fill the stack within the limit on depth.
    if (error instanceof RangeError) throw new TemplateError(`rendering failed: ${error.message}`, rendering.site);
    throw error;
  }
}
