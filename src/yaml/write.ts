import { Document, Pair, Scalar, YAMLMap, YAMLSeq, type Node, type ToStringOptions } from "yaml";
import { isObject, stringify } from "../api/json.js";
import { looksTyped } from "./scalar.js";

/** Laid out as kubectl does, with no line folded. */
export const layout: ToStringOptions = { lineWidth: 0, indentSeq: false, flowCollectionPadding: false };

/** One document that kubectl reads back as exactly `value`. */
export function writeDocument(value: unknown): string {
  return new Document(toNode(value), { schema: "failsafe" }).toString(layout);
}

/** What YAML cannot hold unescaped, and what YAML 1.1 takes for a line break. */
const unprintable = /[^\t\n\x20-\x7E\xA0-\u2027\u202A-\uD7FF\uE000-\uFEFE\uFF00-\uFFFD\u{10000}-\u{10FFFF}]/u;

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
  // The library writes a block of nothing but white space wrongly.
  const quoted = looksTyped(value) || unprintable.test(value) || value.trim() === "";
  return Object.assign(new Scalar(value), quoted && { type: Scalar.QUOTE_DOUBLE });
}
