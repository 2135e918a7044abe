import type { Namespace, Pod } from "../api/kubernetes.js";
import { annotation } from "../api/names.js";
import { withGuess } from "../api/nearest.js";
import { failedField } from "../api/pod/selector.js";
import { injectionsOf } from "../api/pod/records.js";
import { argumentsOf, builtIns, withNamespace, suppliedBy } from "./common/arguments.js";
import type { Catalog } from "./catalog.js";
import { heldBy, requestedName } from "./merge/markers.js";
import type { Request } from "./request.js";
import { configFor, templateFor } from "./resolve.js";
import type { Plan } from "./merge/planned.js";

/** Looks up each requested name. Throws Unmet. */
export function plan(request: Request, pod: Pod, namespace: Namespace, catalog: Catalog, image: string): Plan {
  const namespaceName = namespace.metadata?.name ?? "";
  const earlier = injectionsOf(pod);
  const [isHeld, wanted] = [heldBy(pod), new Set(request.names)];
  const kept = earlier.filter((record) =>
    record.containers.length > 0 ? isHeld(record) : !wanted.has(requestedName(record)),
  );
  for (const record of kept) wanted.delete(requestedName(record));
  const result: Plan = { names: request.names, resolved: [], kept, unselected: [] };
  for (const name of wanted) {
    const config = configFor(name, namespaceName, catalog);
    const failed =
      config?.selector && failedField(config.selector, withNamespace(namespaceName, pod), pod.spec?.nodeSelector);
    if (failed) {
      result.unselected.push(`the pod does not match selector.${failed} of config ${name}`);
      continue;
    }
    const template = templateFor(name, config, namespaceName, catalog);
    const recorded = earlier.find((record) => requestedName(record) === name)?.containers ?? [];
    const inputs = { configured: config?.arguments, pod, namespace: namespaceName, image };
    result.resolved.push({ template, config, inputs, recorded });
  }
  return result;
}

/** A warning for each argument of the pod's that has no effect. */
export function idleArguments(pod: Pod, { resolved, kept }: Plan): string[] {
  const supplied = suppliedBy(pod);
  if (supplied.length === 0 || kept.length > 0) return [];
  if (resolved.some(({ template }) => template.compiled.readsAll)) return [];
  const reads = resolved.flatMap(({ template, config }) =>
    argumentsOf(template.compiled).map(({ name }) => ({ name, config })),
  );
  return supplied.flatMap((name) => {
    const ignored = `annotation ${annotation.argumentPrefix}${name} is ignored`;
    const readers = reads.filter((read) => read.name === name);
    if (builtIns.includes(name)) return `${ignored}: a pod cannot set .${name}`;
    if (readers.some(({ config }) => !Object.hasOwn(config?.arguments ?? {}, name))) return [];
    if (readers[0]?.config) return `${ignored}: config ${readers[0].config.name} sets that argument`;
    const known = reads.map((read) => read.name);
    return withGuess(`${ignored}: no requested template reads it`, name, known);
  });
}
