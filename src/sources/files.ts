import { InputError } from "../api/errors.js";
import type { ConfigMap, KubeObject, Namespace } from "../api/kubernetes.js";
import { namespaceLabel } from "../api/names.js";
import { Catalog, type CatalogRules, type Contents } from "../injection/catalog.js";
import type { Finding, Origin } from "../injection/common/finding.js";
import { YamlError } from "../yaml/error.js";
import { treeAt } from "../yaml/read.js";
import type { Tree } from "../yaml/tree.js";
import { filesIn, readYamlFile, type FileObject } from "./documents.js";
import { checkTypes, fileTypes } from "./field-types.js";

export interface LoadedFiles {
  catalog: Catalog;
  namespaces: Map<string, Namespace>;
  configMaps: { configMap: ConfigMap; origin: Origin; contents: Contents }[];
  /** Why each file that was left out could not be read. */
  unread: Finding[];
}

/**
 * Loads the ConfigMaps and Namespaces in files and folders, and shows `onObject` the objects of every kind. One broken
 * file keeps no other from loading.
 */
export function loadFiles(
  paths: string[],
  rules: CatalogRules,
  onObject?: (object: FileObject, file: string) => void,
): LoadedFiles {
  const loaded: LoadedFiles = { catalog: new Catalog(rules), namespaces: new Map(), configMaps: [], unread: [] };
  for (const file of new Set(filesIn(paths))) {
    try {
      const objects = readYamlFile(file).documents.flatMap((document) => document.objects);
      for (const object of objects) onObject?.(object, file);
      loadObjects(loaded, file, objects);
    } catch (error) {
      if (!(error instanceof YamlError || error instanceof InputError)) throw error;
      const place = error instanceof YamlError && { file, fileLine: error.line };
      loaded.unread.push({ severity: "error", ...place, message: error.message });
    }
  }
  return loaded;
}

/** Adds the ConfigMaps and Namespaces among the objects. Throws YamlError for one that the API server would refuse. */
export function loadObjects(loaded: LoadedFiles, file: string, objects: FileObject[]): void {
  for (const { value, tree } of objects) {
    if (value.kind !== "ConfigMap" && value.kind !== "Namespace") continue;
    checkTypes(value, fileTypes[value.kind], tree);
    const object = value as KubeObject;
    if (value.kind === "Namespace") {
      loaded.namespaces.set(object.metadata?.name ?? "", object);
    } else {
      const origin = originOf(file, tree);
      loaded.configMaps.push({ configMap: object, origin, contents: loaded.catalog.put(object, origin) });
    }
  }
}

/** With no cluster to ask, a namespace that the files do not describe counts as opted in. */
export function namespaceOrOptedIn(namespaces: Map<string, Namespace>, name: string): Namespace {
  return namespaces.get(name) ?? { metadata: { name, labels: { [namespaceLabel.key]: namespaceLabel.value } } };
}

function originOf(file: string, tree: Tree): Origin {
  const starts = new Map<string, { line: number; literal: boolean }>();
  const data = treeAt(tree, "data");
  for (const [key, { value }] of data?.kind === "map" ? data.entries : []) {
    starts.set(key, { line: value.line, literal: value.kind === "scalar" && value.style === "literal" });
  }
  const top = tree.line;
  return {
    file,
    lineOf(key, line = 0) {
      const start = starts.get(key);
      return start ? start.line + (start.literal ? line : 0) : top;
    },
  };
}
