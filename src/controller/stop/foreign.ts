// Chaos Mesh has the same kinds, so a stop that has gone well may still have left a fault on.
import type { Experiment } from "../../api/stored/experiment.js";
import { finalizer } from "../../api/names.js";
import { inspect } from "../../api/schema.js";
import type { KubeClient } from "../../kube/client.js";
import { keyOf } from "../../kube/watch.js";
import type { CustomResource } from "../common/custom-resource.js";
import { faultKindOf } from "../common/embedded.js";
import { injectedByChaosMesh } from "../experiment/closed.js";
import { customResources } from "../resources.js";
import type { Unconfirmed } from "./outcome.js";
import { everyObject } from "./release.js";

const leftByChaosMesh = {
  why: "was injected by Chaos Mesh, and Pillion cannot recover it",
  ends: "Delete the pods in its containerRecords, then remove its finalizers and delete it",
};

const underForeignDefinition = {
  why: "is run by Pillion, but its CRD is not labelled as Pillion's, so it was not paused and may be applied again",
  ends: "Delete it while the controller runs, or apply Pillion's CRDs again",
};

/** `ours` are the kinds whose CRDs are Pillion's. */
export async function foreignFaults(client: KubeClient, ours: CustomResource[]): Promise<Unconfirmed[]> {
  return (await everyObject(client, customResources)).flatMap(({ kind, object }) => {
    const subject = `${kind} ${keyOf(object.metadata)}`;
    if (ours.some((resource) => resource.kind === kind)) {
      return holdsTheirFault(kind, object) ? { subject, ...leftByChaosMesh } : [];
    }
    return object.metadata?.finalizers?.includes(finalizer) ? { subject, ...underForeignDefinition } : [];
  });
}

/** A one-shot's records stay `Injected`, and yet it has left nothing to recover. */
function holdsTheirFault(kind: string, experiment: Experiment): boolean {
  if (experiment.status?.state === "Finished" || injectedByChaosMesh(experiment).length === 0) return false;
  const fault = faultKindOf(kind);
  const checked = fault && inspect(fault.spec, experiment.spec);
  return !checked || checked.problems !== undefined || fault.ending(checked.value) !== "once";
}
