import { Document, isCollection, Pair, Scalar, visit, YAMLMap, YAMLSeq, type Node } from "yaml";
import { isObject, stringify } from "../api/json.js";
import { looksTyped } from "./scalar.js";

/** One document that kubectl reads back as exactly `value`. */
export function writeDocument(value: unknown): string {
  return writeNode(toNode(value));
}

/** What YAML cannot hold unescaped, and what YAML 1.1 takes for a line break. */
const unprintable = /[^\t\n\x20-\x7E\xA0-\u2027\u202A-\uD7FF\uE000-\uFEFE\uFF00-\uFFFD\u{10000}-\u{10FFFF}]/gu;

/** Laid out as kubectl does, with no line folded. */
export function writeNode(node: Node, indentSeq = false): string {
  visit(node, {
    // The failsafe schema has no null to write for a key that stands alone.
    Pair(_, pair) {
      pair.value ??= Object.assign(new Scalar(""), { type: Scalar.PLAIN });
    },
    Scalar(_, scalar, path) {
      const isInFlow = path.some((above) => isCollection(above) && above.flow);
      if (needsDoubleQuotes(String(scalar.value), isInFlow)) scalar.type = Scalar.QUOTE_DOUBLE;
    },
  });
  const layout = { lineWidth: 0, indentSeq, flowCollectionPadding: false, doubleQuotedAsJSON: true };
  // The library escapes only what JSON does.
  return new Document(node, { schema: "failsafe" })
    .toString(layout)
    .replace(unprintable, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

function needsDoubleQuotes(text: string, isInFlow: boolean): boolean {
  // The library writes a block of nothing but white space wrongly.
  if (text.search(unprintable) >= 0 || /^\s+$/.test(text)) return true;
  // Between brackets, kubectl takes these for the signs of a key and of a value.
  return isInFlow && /^:|\?/.test(text);
}

/** A node for a document of the failsafe schema, in which every scalar is its own spelling. */
export function toNode(value: unknown): Node {
  if (Array.isArray(value)) return Object.assign(new YAMLSeq(), { items: value.map(toNode) });
  if (isObject(value)) {
    const members = Object.entries(value).filter(([, member]) => member !== undefined);
    return Object.assign(new YAMLMap(), {
      items: members.map(([key, member]) => new Pair(toNode(key), toNode(member))),
    });
  }
  if (typeof value !== "string") return new Scalar(stringify(value));
  return Object.assign(new Scalar(value), looksTyped(value) && { type: Scalar.QUOTE_DOUBLE });
}
