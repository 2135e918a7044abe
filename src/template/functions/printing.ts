import { printf } from "../format/printf.js";
import { goQuote } from "../format/quote.js";
import { show } from "../format/verbs.js";
import type { Rendering } from "../runtime/rendering.js";
import type { ValueSegment } from "../common/segment.js";
import { jointMark, marked, Spliced } from "../common/spliced.js";
import { Absent, kindOf, type Value } from "../common/values.js";
import { data, fixed, kept, string, text, variadic, type Library } from "./signature.js";

type Part = string | Spliced;

export const printing: Library = {
  print: variadic([], kept, (values, rendering) => joined(printParts(values, rendering), rendering)),
  println: variadic([], kept, (values, rendering) => {
    const parts = values.flatMap((value, index) => [
      literal(index > 0 ? " " : "", rendering),
      partOf(value, rendering),
    ]);
    return joined([...parts, literal("\n", rendering)], rendering);
  }),
  printf: variadic([text], kept, (template, values, rendering) => {
    const isLiteral = jointMark([template]) === "literal";
    const parts = printf(string(template), values, rendering).map((piece) => {
      if (typeof piece === "string" || piece instanceof Spliced) return piece;
      return isLiteral ? literal(piece.literal, rendering) : piece.literal;
    });
    return joined(parts, rendering);
  }),

  quote: variadic([], kept, (values, rendering) => inQuotes(values, (value) => goQuote(value, rendering), rendering)),
  squote: variadic([], kept, (values, rendering) => inQuotes(values, (value) => `'${value}'`, rendering)),
  shellquote: fixed([data], (value, rendering) => {
    return marked(`'${rendering.escape(show(value, rendering), /'/g, () => `'\\''`)}'`, "quoted", rendering.site);
  }),
};

/** Go's fmt.Sprint: a space goes between two operands if neither is a string. */
export function printParts(values: Value[], rendering: Rendering): Part[] {
  return values.flatMap((value, index) => {
    const spaced = index > 0 && kindOf(value) !== "string" && kindOf(values[index - 1] ?? null) !== "string";
    return spaced ? [literal(" ", rendering), partOf(value, rendering)] : [partOf(value, rendering)];
  });
}

function partOf(value: Value, rendering: Rendering): Part {
  rendering.spend(6);
  return value instanceof Spliced ? value : show(value, rendering);
}

function literal(value: string, rendering: Rendering): Part {
  return marked(value, "literal", rendering.site);
}

function joined(parts: Part[], rendering: Rendering): Part {
  for (const part of parts) rendering.spend(part.length / 4 + (part instanceof Spliced ? 2 * part.segments.length : 2));
  return marked(rendering.join(parts.map(string)), jointMark(parts), rendering.site);
}

function inQuotes(values: Value[], quote: (text: string) => string, rendering: Rendering): Value {
  const present = values.filter((value) => value !== null);
  const [only] = present;
  if (only === undefined || present.length > 1)
    return rendering.join(
      present.map((value) => quote(string(partOf(value, rendering)))),
      " ",
    );
  // An absent value stays absent, for a `default` further on to catch.
  if (only instanceof Absent) return only;
  const alone = string(partOf(only, rendering));
  const { line, action } = rendering.site;
  const segment: ValueSegment = { kind: "value", text: quote(alone), alone, line, action };
  const shell = only instanceof Spliced ? jointMark([only]) : undefined;
  if (shell) segment.shell = shell;
  return new Spliced([segment]);
}
