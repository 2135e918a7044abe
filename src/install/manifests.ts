import { mutatingConfiguration, validatingConfiguration } from "./admission.js";
import { rbac } from "./rbac.js";
import type { InstallSettings } from "./settings.js";
import { deployment, disruptionBudget, service } from "./workload.js";

/**
 * The objects of an install, in the order to apply them. The Secrets are not among them: the webhook makes its own, so
 * no apply, replace or sync can empty them.
 */
export function manifests(settings: InstallSettings): object[] {
  const labels = { "pod-security.kubernetes.io/enforce": "restricted" };
  return [
    { apiVersion: "v1", kind: "Namespace", metadata: { name: settings.namespace, labels } },
    ...rbac(settings),
    service(settings),
    // Ahead of the Deployment, so that a replica is ready only once they trust it.
    mutatingConfiguration(settings),
    validatingConfiguration(settings),
    disruptionBudget(settings),
    deployment(settings),
  ];
}
