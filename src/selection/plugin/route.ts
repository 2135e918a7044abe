// The way to a plug-in.
import { isIP } from "node:net";
import type { Service, ServicePort } from "../../api/kubernetes.js";
import type { KubeClient } from "../../kube/client.js";
import { paths } from "../../kube/paths.js";
import { parseServiceName, type SelectorSpec } from "../common/selector-object.js";

export interface PluginRoute {
  /** As gRPC writes it, such as `unix:/run/leader.sock`. */
  target: string;
  /** Why the way is shut, where that is known better than gRPC knows it. */
  failure?(): string | undefined;
  close?(): void;
}

/** Throws an error whose message says what is in the way. */
export type Router = (spec: SelectorSpec, timeoutMs: number) => Promise<PluginRoute>;

/** For the controller. A Service's address comes from the API server, so a fault in DNS cannot cut off a plug-in. */
export function routerInCluster(kube: Pick<KubeClient, "find">): Router {
  return async ({ localPath, serviceName = "" }, timeoutMs) => {
    if (localPath !== undefined) return { target: `unix:${localPath}` };
    const { service, name, namespace, port } = await findService(kube, serviceName, timeoutMs);
    const address = service.spec?.clusterIP ?? "";
    // A headless Service has only a name.
    const host = { 4: address, 6: `[${address}]` }[isIP(address)] ?? `${name}.${namespace}.svc`;
    return { target: `dns:${host}:${port.port}` };
  };
}

export async function findService(
  kube: Pick<KubeClient, "find">,
  serviceName: string,
  timeoutMs: number,
): Promise<{ service: Service; name: string; namespace: string; port: ServicePort }> {
  const { name = "", namespace = "", port: wanted = "" } = parseServiceName(serviceName) ?? {};
  const service = await kube.find<Service>(paths.services(namespace, name), { timeoutMs });
  if (!service) throw new Error(`there is no Service ${name} in namespace ${namespace}; correct serviceName`);
  const port = service.spec?.ports?.find((entry) => entry.name === wanted || entry.port === Number(wanted));
  if (!port) throw new Error(`its Service has no port ${wanted}; correct serviceName`);
  return { service, name, namespace, port };
}
