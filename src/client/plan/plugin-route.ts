// The way to a selector plug-in from outside the cluster.
import { existsSync } from "node:fs";
import type { Pod } from "../../api/kubernetes.js";
import { formatLabels } from "../../api/labels.js";
import { installed } from "../../api/names.js";
import { isReady } from "../../api/pod/readiness.js";
import { paths } from "../../kube/paths.js";
import type { KubeClient } from "../../kube/client.js";
import { findService, type PluginRoute, type Router } from "../../selection/plugin/route.js";

/** `ownNamespace` is Pillion's. */
export function routerFromOutside(kube: KubeClient, ownNamespace: string): Router {
  return async ({ localPath, serviceName = "" }, timeoutMs) => {
    if (localPath === undefined) return forwardToService(kube, serviceName, timeoutMs);
    if (existsSync(localPath)) return { target: `unix:${localPath}` };
    const there = kube.commands.kubectl("-n", ownNamespace, "exec", "-i", `deploy/${installed.controller}`);
    throw new Error(
      `its socket is in the controller's pod; plan from there, with: ${there} -- pillion plan -f - -n NAMESPACE < FILE`,
    );
  };
}

async function forwardToService(kube: KubeClient, serviceName: string, timeoutMs: number): Promise<PluginRoute> {
  const { service, namespace, port } = await findService(kube, serviceName, timeoutMs);
  const labelSelector = formatLabels(service.spec?.selector ?? {});
  if (!labelSelector) throw new Error("its Service selects no pods, so there is none to forward a port to");
  const { items } = await kube.list<Pod>(paths.pods(namespace), { query: { labelSelector }, timeoutMs });
  const pod = items.find(isReady);
  if (!pod) {
    const list = kube.commands.kubectl("-n", namespace, "get", "pods", "-l", labelSelector);
    throw new Error(`no pod of its Service is ready; see ${list}`);
  }
  const { forwardPort } = await import("../../kube/port-forward.js");
  const name = pod.metadata?.name ?? "";
  const forward = await forwardPort(kube, { namespace, name, port: numberOf(port.targetPort ?? port.port, pod) });
  return { ...forward, target: `dns:${forward.address}` };
}

function numberOf(targetPort: number | string, pod: Pod): number {
  if (typeof targetPort === "number") return targetPort;
  const containers = [...(pod.spec?.containers ?? []), ...(pod.spec?.initContainers ?? [])];
  const named = containers.flatMap(({ ports = [] }) => ports).find(({ name }) => name === targetPort);
  if (!named) throw new Error(`pod ${pod.metadata?.name ?? ""} has no port ${targetPort}, which its Service names`);
  return named.containerPort;
}
