import type { JsonObject } from "../api/json.js";
import type { Pod } from "../api/kubernetes.js";
import { annotation } from "../api/names.js";
import type { Template } from "../template/index.js";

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

/** The arguments in a pod's annotations. */
export function suppliedBy(pod: Pod): JsonObject {
  const { argumentPrefix } = annotation;
  const supplied = Object.entries(pod.metadata?.annotations ?? {}).filter(([key]) => key.startsWith(argumentPrefix));
  return Object.fromEntries(supplied.map(([key, value]) => [key.slice(argumentPrefix.length), value]));
}
