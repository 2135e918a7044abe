// What a pod's own settings demand of every container in it. The API server would refuse the whole pod.
import type { Container, PodSpec } from "../../api/kubernetes.js";
import { parseQuantity } from "../../api/quantity.js";
import { declaredContainers, runsOnce, type Sidecar } from "../common/sidecar.js";
import type { Merge } from "./merge.js";

const linuxOnly = [
  ...["allowPrivilegeEscalation", "appArmorProfile", "capabilities", "privileged", "procMount"],
  ...["readOnlyRootFilesystem", "runAsGroup", "runAsUser", "seLinuxOptions", "seccompProfile"],
];

export function checkOperatingSystem(merge: Merge, sidecar: Sidecar): void {
  const system = merge.pod.spec?.os?.name;
  if (!system) return;
  const foreign = system === "windows" ? [...linuxOnly, "shareProcessNamespace"] : ["windowsOptions"];
  const holders = [sidecar, ...declaredContainers(sidecar).map(({ securityContext = {} }) => securityContext)];
  const field = foreign.find((name) => holders.some((holder) => name in holder));
  if (field) throw merge.conflict(`sets ${field}, which a ${system} pod cannot have`, "ask for another template");
}

/** A pod with `spec.resources` must hold the requests of all its containers, and the limit of each but an init container. */
export function checkPodResources(merge: Merge, sidecar: Sidecar): void {
  const { spec = {} } = merge.pod;
  if (!spec.resources) return;
  for (const name of ["cpu", "memory"]) {
    const limit = amount(spec.resources.limits?.[name]) ?? Infinity;
    const remedy = "raise it in the pod's spec.resources";
    if (sidecar.containers?.some(({ resources }) => (amount(resources?.limits?.[name]) ?? 0) > limit)) {
      throw merge.conflict(`has a ${name} limit above the pod's own`, remedy);
    }
    const room = amount(spec.resources.requests?.[name]) ?? limit;
    if (
      declaredContainers(sidecar).some((container) => amountRequested(container, name)) &&
      peakRequest(spec, name) > room
    ) {
      throw merge.conflict(`takes the containers' ${name} requests past the pod's own`, remedy);
    }
  }
}

/** An init container runs beside the native sidecars before it, and the containers beside all of them. */
function peakRequest({ initContainers, containers }: PodSpec, name: string): number {
  let running = 0;
  let peak = 0;
  for (const container of initContainers ?? []) {
    if (runsOnce(container, "initContainers")) peak = Math.max(peak, running + amountRequested(container, name));
    else running += amountRequested(container, name);
  }
  for (const container of containers ?? []) running += amountRequested(container, name);
  return Math.max(peak, running);
}

function amountRequested({ resources }: Container, name: string): number {
  return amount(resources?.requests?.[name] ?? resources?.limits?.[name]) ?? 0;
}

/** In thousandths, which add up exactly. */
function amount(quantity: string | number | undefined): number | undefined {
  const value = parseQuantity(String(quantity));
  return value && Math.round(value * 1000);
}
