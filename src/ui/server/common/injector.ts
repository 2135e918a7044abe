// What the injector would see now, for the screens of pods and templates.
import { InputError } from "../../../api/errors.js";
import type { Namespace, Pod } from "../../../api/kubernetes.js";
import type { Catalog } from "../../../injection/catalog.js";
import { paths } from "../../../kube/paths.js";
import { loadCluster } from "../../../sources/cluster.js";
import { isLive } from "../../../sources/pods.js";
import type { Cluster } from "./cluster.js";

export type Injector = Awaited<ReturnType<typeof loadCluster>>;

/** A live screen asks again and again, and is spared the compiling of templates while no ConfigMap changes. */
const last = new WeakMap<Cluster, { versions: string; catalog: Catalog }>();

export async function injectorIn(namespace: string | undefined, cluster: Cluster): Promise<Injector> {
  const injector = await loadCluster(cluster.client, cluster.rules, namespace ? [namespace] : undefined);
  if (namespace && !injector.namespaces.has(namespace)) {
    throw new InputError(`there is no namespace ${namespace}; choose another`);
  }
  const versions = injector.configMaps.map(({ metadata }) => [metadata?.uid, metadata?.resourceVersion]).join();
  const known = last.get(cluster);
  const { catalog } = known?.versions === versions ? known : injector;
  last.set(cluster, { versions, catalog });
  return { ...injector, catalog };
}

export function homeOf({ metadata }: Pod, { namespaces }: Injector): Namespace {
  return namespaces.get(metadata?.namespace ?? "") ?? { metadata: { name: metadata?.namespace } };
}

export async function podsIn(namespace: string | undefined, cluster: Cluster): Promise<Pod[]> {
  const fieldSelector = "status.phase!=Succeeded,status.phase!=Failed";
  return (await cluster.watched(paths.pods(namespace), { fieldSelector, trim })).filter(isLive);
}

export async function podNamed(namespace: string, name: string, { client }: Cluster): Promise<Pod> {
  const pod = await client.find<Pod>(paths.pods(namespace, name));
  if (!pod) throw new InputError(`there is no pod ${name} in namespace ${namespace}`);
  return pod;
}

/** A template may read all of the spec. Of the status, only an attached agent's counts. */
function trim({ metadata, spec, status }: Pod): Pod {
  const kept = { ...metadata, managedFields: undefined };
  return { metadata: kept, spec, status: { ephemeralContainerStatuses: status?.ephemeralContainerStatuses } };
}
