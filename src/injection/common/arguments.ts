import { own, type Json, type JsonObject } from "../../api/json.js";
import type { Pod } from "../../api/kubernetes.js";
import { annotation } from "../../api/names.js";
import type { Template } from "../../template/index.js";

const { argumentPrefix } = annotation;

/** What a template sees besides its arguments. No pod can supply these. */
export const builtIns = ["Pod", "Namespace", "Image"];

/** The arguments that a template reads, each once. It is optional only if every use of it is. */
export function argumentsOf({ reads }: Template): Template["reads"] {
  const byName = new Map<string, Template["reads"][number]>();
  for (const read of reads) {
    if (!builtIns.includes(read.name) && (byName.get(read.name)?.optional ?? true)) byName.set(read.name, read);
  }
  return [...byName.values()];
}

/** The names of the arguments in a pod's annotations. */
export function suppliedBy(pod: Pod): string[] {
  const keys = Object.keys(pod.metadata?.annotations ?? {});
  return keys.filter((key) => key.startsWith(argumentPrefix)).map((key) => key.slice(argumentPrefix.length));
}

/** Where the things that a template sees come from. */
export interface Inputs {
  /** A config's arguments, which outrank the rest. */
  configured?: JsonObject;
  pod: Pod;
  namespace: string;
  image: string;
}

export function inputOf({ configured, pod, namespace, image }: Inputs, name: string): Json | undefined {
  const value = own(configured, name);
  if (value !== undefined) return value;
  if (name === "Pod") return withNamespace(namespace, pod) as JsonObject;
  if (name === "Namespace") return namespace;
  return name === "Image" ? image : own(pod.metadata?.annotations, argumentPrefix + name);
}

/** No more than the template reads: its limit of steps grows with its data, and other pods share the result. */
export function dataOf(inputs: Inputs, { reads, readsAll }: Template): JsonObject {
  const names = readsAll
    ? [...builtIns, ...suppliedBy(inputs.pod), ...Object.keys(inputs.configured ?? {})]
    : reads.map(({ name }) => name);
  return Object.fromEntries(names.map((name) => [name, inputOf(inputs, name)]));
}

/** A review need not repeat the namespace in its pod. */
export function withNamespace(namespace: string, pod: Pod): Pod {
  return { ...pod, metadata: { ...pod.metadata, namespace } };
}

export function argumentRemedy(name: string): string {
  return `set it in the injection config, or annotate the pod with ${argumentPrefix}${name}`;
}
