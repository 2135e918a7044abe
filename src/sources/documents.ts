import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../api/errors.js";
import { isObject, type JsonObject } from "../api/json.js";
import { describeFinding } from "../injection/common/finding.js";
import { decode } from "../yaml/decode.js";
import { YamlError } from "../yaml/error.js";
import { toJson, treeAt } from "../yaml/read.js";
import { isNull, parseDocuments, type ParsedDocument, type Tree } from "../yaml/tree.js";

/** A Kubernetes object in a file: a whole document, or an item of a List. */
export interface FileObject {
  value: JsonObject;
  tree: Tree;
  /** From the document's root. */
  path: string[];
}

export interface FileDocument extends ParsedDocument {
  objects: FileObject[];
}

export interface YamlFile {
  text: string;
  documents: FileDocument[];
}

/** Parsing takes about a second and 100 MB for each MiB, so a larger file is more likely a mistake than a manifest. */
const maxFileBytes = 16 << 20;

/** The files that the paths name. A folder stands for the YAML and JSON files in and below it, bar hidden ones. */
export function filesIn(paths: string[]): string[] {
  return paths.flatMap((path) => {
    if (!attempt(path, () => statSync(path)).isDirectory()) return path;
    const entries = attempt(path, () => readdirSync(path, { withFileTypes: true }));
    return entries
      .filter(({ name }) => !name.startsWith("."))
      .sort((a, b) => (a.name < b.name ? -1 : 1))
      .flatMap((entry) => {
        const inner = join(path, entry.name);
        return entry.isDirectory() ? filesIn([inner]) : /\.(ya?ml|json)$/i.test(inner) ? inner : [];
      });
  });
}

/** Throws YamlError for what is wrong in the file, and InputError if it cannot be read. */
export function readYamlFile(file: string): YamlFile {
  return parseYamlFile(attempt(file, () => readFileSync(file)));
}

export function parseYamlFile(bytes: Buffer): YamlFile {
  if (bytes.length > maxFileBytes) throw new YamlError(`larger than ${maxFileBytes >> 20} MiB; split it`, 1);
  const text = decode(bytes);
  const documents = parseDocuments(text).map((document) => ({
    ...document,
    objects: isNull(document.tree) ? [] : objectsIn(toJson(document.tree), document.tree, []),
  }));
  return { text, documents };
}

/** Makes a YamlError name its file and line. Any other error stays as it is. */
export function placedIn(file: string, error: unknown): unknown {
  if (!(error instanceof YamlError)) return error;
  return new InputError(describeFinding({ file, fileLine: error.line, message: error.message }), { cause: error });
}

function objectsIn(value: unknown, tree: Tree, path: string[]): FileObject[] {
  if (!isObject(value)) throw new YamlError("expected a Kubernetes object, with apiVersion and kind", tree.line);
  const { kind, items } = value;
  if (typeof kind !== "string" || !kind.endsWith("List") || !Array.isArray(items)) return [{ value, tree, path }];
  return items.flatMap((item, index) => {
    // The items of a typed list, such as a PodList, need not repeat their kind.
    const typed =
      isObject(item) && !item.kind ? { apiVersion: value.apiVersion, kind: kind.slice(0, -4), ...item } : item;
    return objectsIn(typed, treeAt(tree, "items", index) ?? tree, [...path, "items", String(index)]);
  });
}

function attempt<T>(path: string, read: () => T): T {
  try {
    return read();
  } catch (cause) {
    const reason = /^\w+: ([^,]+)/.exec((cause as Error).message)?.[1] ?? (cause as Error).message;
    throw new InputError(`cannot read ${path}: ${reason}`, { cause });
  }
}
