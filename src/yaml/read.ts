import type { Json } from "../api/json.js";
import { resolvePlain } from "./scalar.js";
import { isNull, parseDocuments, type Tree } from "./tree.js";

/** The documents of a text that are not empty, as kubectl would send them. */
export function readDocuments(text: string): Json[] {
  return parseDocuments(text).flatMap(({ tree }) => (isNull(tree) ? [] : [toJson(tree)]));
}

export function toJson(tree: Tree): Json {
  switch (tree.kind) {
    case "scalar":
      return tree.style === "plain" ? resolvePlain(tree.text) : tree.text;
    case "list":
      return tree.items.map(toJson);
    case "map":
      return Object.fromEntries(
        Array.from(tree.entries.values(), ({ key, value }) => [
          key.style === "plain" ? String(resolvePlain(key.text)) : key.text,
          toJson(value),
        ]),
      );
  }
}

/** The part of a tree at a path of keys and indexes, if there is one. */
export function treeAt(tree: Tree | undefined, ...path: (string | number)[]): Tree | undefined {
  return path.reduce((part, key) => {
    if (part?.kind === "map") return part.entries.get(String(key))?.value;
    return part?.kind === "list" ? part.items[Number(key)] : undefined;
  }, tree);
}
