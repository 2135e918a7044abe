import { isObject, type Json } from "../../api/json.js";
import type { Segment, ValueSegment } from "../../template/common/segment.js";
import { YamlError } from "../../yaml/error.js";
import { isNull, parseDocuments, type ScalarTree, type Tree } from "../../yaml/tree.js";
import type { Part } from "../common/problem.js";

/**
 * A rendered template with a placeholder where each value goes. Only this text is read as YAML, and the values are put
 * into its scalars afterwards, so no value can make structure.
 */
interface Skeleton {
  text: string;
  values: ValueSegment[];
}

// Private-use characters, which mean nothing to YAML.
const placeholder = /\uF8FE(\d+)\uF8FF/;

export function skeletonOf(segments: Segment[]): Skeleton {
  const values: ValueSegment[] = [];
  let text = "";
  segments.forEach((segment, index) => {
    if (segment.kind === "text") text += segment.text;
    else if (!isBlankLine(segment, segments[index - 1], segments[index + 1])) {
      text += `\uF8FE${values.push(segment) - 1}\uF8FF`;
    }
  });
  return { text, values };
}

/** An action that has a line to itself and prints nothing must not leave a stray scalar there. */
function isBlankLine(value: ValueSegment, before?: Segment, after?: Segment): boolean {
  if (value.text !== "" || before?.kind === "value" || after?.kind === "value") return false;
  const lineStart = before ? before.text.lastIndexOf("\n") : 0;
  return lineStart >= 0 && !before?.text.slice(lineStart).trim() && (!after || /^[ \t\r]*\n/.test(after.text));
}

/** Room for 15,000 variables. Reading this many takes about a second, during which no other pod is served. */
const maxTokens = 250_000;

/** The skeleton's one document, with the template's line numbers. Undefined if it is empty. */
export function parseSkeleton({ text }: Skeleton, segments: Segment[]): Tree | undefined {
  const lines = templateLines(segments);
  const lineOf = (line: number): number => lines[line - 1] ?? 1;
  const [first, second] = parseDocuments(text, { lineOf, maxTokens }).filter(({ tree }) => !isNull(tree));
  if (second) throw new YamlError("a template is one YAML document, and a second starts here", second.tree.line);
  return first?.tree;
}

/** For each line of the skeleton, the template line that gave it its first word. */
function templateLines(segments: Segment[]): number[] {
  const lines = [1];
  let blank = true;
  for (const segment of segments) {
    const pieces = segment.kind === "text" ? segment.text.split("\n") : ["value"];
    pieces.forEach((piece, index) => {
      const line = segment.kind === "text" && !segment.generated ? segment.line + index : segment.line;
      if (index > 0) lines.push(line);
      else if (blank) lines[lines.length - 1] = line;
      blank = (blank || index > 0) && piece.trim() === "";
    });
  }
  return lines;
}

export function partsOf({ text }: ScalarTree, values: ValueSegment[]): Part[] {
  if (!text.includes("\uF8FE")) return [text];
  return text
    .split(placeholder)
    .map((piece, index) => (index % 2 === 0 ? piece : (values[Number(piece)] ?? piece)))
    .filter((part) => part !== "");
}

/**
 * The tree of what `quote` or `toJson` printed as the whole of a scalar. Its strings are still values, so they are
 * added to `values`.
 */
export function treeOf(data: Json | undefined, source: ValueSegment, values: ValueSegment[]): Tree {
  const { line, action, shell } = source;
  const text = (content: string): ScalarTree => {
    const index = values.push({ kind: "value", text: content, line, action, shell }) - 1;
    return { kind: "scalar", line, style: "quoted", text: `\uF8FE${index}\uF8FF` };
  };
  if (typeof data === "string") return text(data);
  if (Array.isArray(data)) return { kind: "list", line, items: data.map((item) => treeOf(item, source, values)) };
  if (!isObject(data)) return { kind: "scalar", line, style: "plain", text: String(data ?? null) };
  const entries = Object.entries(data).map(([key, item]) => ({ key: text(key), value: treeOf(item, source, values) }));
  return { kind: "map", line, entries: new Map(entries.map((entry) => [entry.key.text, entry])) };
}
