import { isObject, type Json } from "../api/json.js";
import { podPathOf, valueAt } from "../injection/workload.js";
import { YamlError } from "../yaml/error.js";
import { treeAt } from "../yaml/read.js";
import type { Tree } from "../yaml/tree.js";
import type { FileObject } from "./documents.js";

/** The types of those fields that Pillion reads. `*` stands for any key, and `name` is text that must be there. */
type Expected = "text" | "name" | [Expected] | { [key: string]: Expected };

const textMap: Expected = { "*": "text" };
const metadata: Expected = { name: "text", namespace: "text", labels: textMap, annotations: textMap };
const containers: Expected = [
  {
    name: "name",
    image: "text",
    command: ["text"],
    args: ["text"],
    env: [{}],
    envFrom: [{}],
    ports: [{}],
    volumeMounts: [{ mountPath: "name" }],
    volumeDevices: [{}],
    lifecycle: { postStart: { exec: { command: ["text"] } } },
  },
];

export const fileTypes = {
  ConfigMap: { metadata: { ...metadata, name: "name" }, data: textMap },
  Namespace: { metadata: { ...metadata, name: "name" } },
  Pod: {
    metadata: { ...metadata, ownerReferences: [{}] },
    spec: {
      containers,
      initContainers: containers,
      volumes: [{}],
      hostAliases: [{ hostnames: ["text"] }],
      imagePullSecrets: [{}],
    },
  },
} satisfies Record<string, Expected>;

/** A file has not been through the API server. Throws YamlError for a value that the server would have refused. */
export function checkTypes(value: Json | undefined, wanted: Expected, tree: Tree, path = ""): void {
  const refuse = (expected: string): never => {
    throw new YamlError(`${path || "this"} must be ${expected}`, tree.line);
  };
  const check = (key: string | number, part: Json | undefined, inner: Expected, at: string): void =>
    checkTypes(part, inner, treeAt(tree, key) ?? tree, at);
  if (value === undefined || (value === null && !path.endsWith("]"))) {
    if (wanted === "name" || (typeof wanted === "object" && "name" in wanted && wanted.name === "name")) refuse("set");
  } else if (typeof wanted === "string") {
    if (typeof value !== "string") refuse(typeof value === "object" ? "text" : "text; put it in quotes");
  } else if (Array.isArray(wanted)) {
    if (!Array.isArray(value)) return refuse("a list");
    value.forEach((item, index) => check(index, item, wanted[0], `${path}[${index}]`));
  } else {
    if (!isObject(value)) return refuse("a map");
    for (const [field, inner] of Object.entries(wanted)) {
      for (const key of field === "*" ? Object.keys(value) : [field])
        check(key, value[key], inner, path ? `${path}.${key}` : key);
    }
  }
}

/** Throws YamlError if the pod is malformed. */
export function hasPod({ value, tree }: FileObject): boolean {
  const path = podPathOf(value);
  const pod = path && valueAt(value, path);
  if (!path || !pod) return false;
  checkTypes(value.metadata, fileTypes.Pod.metadata, treeAt(tree, "metadata") ?? tree, "metadata");
  checkTypes(pod, fileTypes.Pod, treeAt(tree, ...path) ?? tree, path.join("."));
  return true;
}
