// For faults that are edits to an object.
import jsonPatch from "fast-json-patch";
import { isObject, own, type JsonObject } from "../../api/json.js";
import type { KubeObject } from "../../api/kubernetes.js";
import { hasStatus } from "../../kube/errors.js";
import type { Tools } from "./kind.js";

/** The kubelet writes a pod's status several times as its containers change, and each write can cost us a try. */
const mostTries = 10;

/** Patches the object as the API server has it, since a watch may lag. Gives the result, unless the object has gone. */
export async function editObject<T extends KubeObject>(
  { path, uid }: { path: string; uid: string },
  { kube }: Tools,
  patchFor: (object: T) => object[],
): Promise<T | undefined> {
  for (let tries = 1; ; tries++) {
    const object = await kube.find<T>(path);
    if (object?.metadata?.uid !== uid) return undefined;
    const patch = patchFor(object);
    if (patch.length === 0) return object;
    const unchanged = { op: "replace", path: "/metadata/resourceVersion", value: object.metadata.resourceVersion };
    try {
      return await kube.patch<T>(path, [unchanged, ...patch]);
    } catch (error) {
      if (hasStatus(error, 404)) return undefined;
      // An object that has changed may no longer fit the patch, which is found out before its version is looked at.
      if (!hasStatus(error, 409, 422) || tries === mostTries) throw error;
    }
  }
}

/** The JSON patch that sets these annotations, and removes those that are undefined. */
export function annotate({ metadata }: KubeObject, texts: Record<string, string | undefined>): object[] {
  const patch = Object.entries(texts).flatMap(([key, value]) => {
    if (own(metadata?.annotations, key) === value) return [];
    const path = `/metadata/annotations/${jsonPatch.escapePathComponent(key)}`;
    return value === undefined ? { op: "remove", path } : { op: "add", path, value };
  });
  const needsMap = patch.length > 0 && !metadata?.annotations;
  return needsMap ? [{ op: "add", path: "/metadata/annotations", value: {} }, ...patch] : patch;
}

/** Anyone who may edit an object can edit its annotations, so what does not parse counts as absent. */
export function objectIn({ metadata }: KubeObject, key: string): JsonObject {
  try {
    const value: unknown = JSON.parse(own(metadata?.annotations, key) ?? "{}");
    return isObject(value) ? value : {};
  } catch {
    return {};
  }
}
