import { printf } from "../format/printf.js";
import { goQuote } from "../format/quote.js";
import { show } from "../format/verbs.js";
import type { Run } from "../runtime/run.js";
import type { ValueSegment } from "../common/segment.js";
import { jointMark, marked, Spliced } from "../common/spliced.js";
import { Absent, kindOf, type Value } from "../common/values.js";
import { data, fixed, kept, string, text, variadic, type Library } from "./signature.js";

type Part = string | Spliced;

export const printing: Library = {
  print: variadic([], kept, (values, run) => joined(printParts(values, run), run)),
  println: variadic([], kept, (values, run) => {
    const parts = values.flatMap((value, index) => [literal(index > 0 ? " " : "", run), partOf(value, run)]);
    return joined([...parts, literal("\n", run)], run);
  }),
  printf: variadic([text], kept, (template, values, run) => {
    const isLiteral = jointMark([template]) === "literal";
    const parts = printf(string(template), values, run).map((piece) => {
      if (typeof piece === "string" || piece instanceof Spliced) return piece;
      return isLiteral ? literal(piece.literal, run) : piece.literal;
    });
    return joined(parts, run);
  }),

  quote: variadic([], kept, (values, run) => quoted(values, (value) => goQuote(value, run), run)),
  squote: variadic([], kept, (values, run) => quoted(values, (value) => `'${value}'`, run)),
  shellquote: fixed([data], (value, run) => {
    return marked(`'${run.escape(show(value, run), /'/g, () => `'\\''`)}'`, "quoted", run.site);
  }),
};

/** Go's fmt.Sprint: a space goes between two operands if neither is a string. */
export function printParts(values: Value[], run: Run): Part[] {
  return values.flatMap((value, index) => {
    const spaced = index > 0 && kindOf(value) !== "string" && kindOf(values[index - 1] ?? null) !== "string";
    return spaced ? [literal(" ", run), partOf(value, run)] : [partOf(value, run)];
  });
}

function partOf(value: Value, run: Run): Part {
  run.spend(6);
  return value instanceof Spliced ? value : show(value, run);
}

function literal(value: string, run: Run): Part {
  return marked(value, "literal", run.site);
}

function joined(parts: Part[], run: Run): Part {
  for (const part of parts) run.spend(part.length / 4 + (part instanceof Spliced ? 2 * part.segments.length : 2));
  return marked(run.join(parts.map(string)), jointMark(parts), run.site);
}

function quoted(values: Value[], quote: (text: string) => string, run: Run): Value {
  const present = values.filter((value) => value !== null);
  const [only] = present;
  if (only === undefined || present.length > 1)
    return run.join(
      present.map((value) => quote(string(partOf(value, run)))),
      " ",
    );
  // An absent value stays absent, for a `default` further on to catch.
  if (only instanceof Absent) return only;
  const alone = string(partOf(only, run));
  const { line, action } = run.site;
  const segment: ValueSegment = { kind: "value", text: quote(alone), alone, line, action };
  const shell = only instanceof Spliced ? jointMark([only]) : undefined;
  if (shell) segment.shell = shell;
  return new Spliced([segment]);
}
