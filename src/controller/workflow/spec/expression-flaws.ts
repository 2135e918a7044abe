import { InputError } from "../../../api/errors.js";
import type { Flaw } from "../../../api/schema.js";
import { compileExpression } from "../expression/expression.js";
import type { Graph } from "./graph.js";

/** Each takes milliseconds to compile and more to run, on the thread that ends faults. */
const mostPatterns = 20;

export function* expressionFlaws({ templates }: Graph): Generator<Flaw> {
  let patterns = 0;
  for (const [index, { conditionalBranches = [] }] of templates.entries()) {
    for (const [at, { expression = "" }] of conditionalBranches.entries()) {
      const path = ["templates", index, "conditionalBranches", at, "expression"];
      try {
        patterns += compileExpression(expression).searches.length;
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        yield { path, message: error.message };
        // It may have compiled many before it failed.
        patterns += expression.split("matches").length - 1;
        if (patterns > mostPatterns) return;
      }
      if (patterns <= mostPatterns) continue;
      yield { path, message: `takes the workflow past ${mostPatterns} uses of matches; use contains or == instead` };
      return;
    }
  }
}
