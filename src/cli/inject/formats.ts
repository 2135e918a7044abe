import jsonPatch, { type Operation } from "fast-json-patch";
import { isCollection } from "yaml";
import { stringify, type Json } from "../../api/json.js";
import { applied } from "../../injection/applied.js";
import { beneath } from "../../injection/workload.js";
import type { FileDocument } from "../../sources/documents.js";
import { editDocument } from "../../yaml/edit.js";
import { toJson } from "../../yaml/read.js";
import { writeDocument } from "../../yaml/write.js";
import type { Input, Workload } from "../common/input.js";

export interface Patched {
  workload: Workload;
  patch: Operation[];
}

type Format = (input: Input, patched: Patched[]) => string | Promise<string>;

export const formats = {
  yaml: asYaml,
  json: (input, patched) => {
    const { root, patch } = asOneObject(input, patched);
    return `${stringify(applied(root, patch), 2)}\n`;
  },
  patch: (input, patched) => `${stringify(asOneObject(input, patched).patch, 2)}\n`,
  diff: async (_, patched) => {
    const { diffObjects } = await import("../../yaml/diff.js");
    const diffs = patched.map(({ workload: { title, value }, patch }) => {
      return `--- ${title}\n+++ ${title}\n${diffObjects(value, applied(value, patch))}`;
    });
    return diffs.join("");
  },
} satisfies Record<string, Format>;

function byTree(patched: Patched[]): Map<unknown, Operation[]> {
  return new Map(patched.map(({ workload, patch }) => [workload.tree, patch]));
}

function patchOf({ objects }: FileDocument, patches: Map<unknown, Operation[]>): Operation[] {
  return objects.flatMap(({ tree, path }) => beneath(path, patches.get(tree) ?? []));
}

/** The only document, or a List of the objects of several, and the patch that applies to it. */
function asOneObject({ documents }: Input, patched: Patched[]): { root: Json; patch: Operation[] } {
  const patches = byTree(patched);
  const [first, second] = documents.filter(({ objects }) => objects.length > 0);
  if (first && !second) return { root: toJson(first.tree), patch: patchOf(first, patches) };
  const objects = documents.flatMap((document) => document.objects);
  return {
    root: { apiVersion: "v1", kind: "List", items: objects.map(({ value }) => value) },
    patch: objects.flatMap(({ tree }, index) => beneath(["items", index], patches.get(tree) ?? [])),
  };
}

/** The input's own text, but for the contents of the documents that changed. */
function asYaml({ text, documents }: Input, patched: Patched[]): string {
  const patches = byTree(patched);
  let output = "";
  let copied = 0;
  for (const document of documents) {
    const patch = patchOf(document, patches);
    const { contents } = document.syntax;
    if (patch.length === 0 || !isCollection(contents)) continue;
    const [start, , end] = contents.range;
    // A block is written from the start of its line, with the anchor or tag of its first key.
    const before = text.slice(copied, contents.flow ? start : text.lastIndexOf("\n", start) + 1);
    const edits = patch.map((operation) => ({
      ...operation,
      path: operation.path.split("/").slice(1).map(jsonPatch.unescapePathComponent),
    }));
    const source = text.slice(start, end);
    const changed = isJson(source)
      ? writeDocument(applied(toJson(document.tree), patch))
      : editDocument(document.syntax, edits, source);
    output += before + (before === "" || before.endsWith("\n") ? "" : "\n") + changed;
    copied = end;
  }
  return output + text.slice(copied);
}

/** JSON has no comments or spellings to keep, and reads better as plain YAML. */
function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
