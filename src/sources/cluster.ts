import type { ConfigMap, Namespace } from "../api/kubernetes.js";
import { formatLabels } from "../api/labels.js";
import { Catalog, type CatalogRules } from "../injection/catalog.js";
import { paths } from "../kube/paths.js";
import type { CallOptions, KubeClient } from "../kube/client.js";

export interface Collection {
  path: string;
  labelSelector: string;
}

export function templatesIn({ templateNamespace, templateLabels }: CatalogRules): Collection {
  return { path: paths.configMaps(templateNamespace), labelSelector: formatLabels(templateLabels) };
}

/** Those of all namespaces, unless one is named. */
export function configsIn({ configLabels }: CatalogRules, namespace?: string): Collection {
  return { path: paths.configMaps(namespace), labelSelector: formatLabels(configLabels) };
}

export async function listConfigMaps(
  client: KubeClient,
  { path, labelSelector }: Collection,
  options?: CallOptions,
): Promise<ConfigMap[]> {
  return (await client.list<ConfigMap>(path, { ...options, query: { labelSelector } })).items;
}

/**
 * Reads the cluster's templates, configs and namespaces once. Naming the namespaces spares the caller the right to
 * list across the cluster; one that does not exist is left out.
 */
export async function loadCluster(
  client: KubeClient,
  rules: CatalogRules,
  names?: string[],
): Promise<{ catalog: Catalog; namespaces: Map<string, Namespace>; configMaps: ConfigMap[] }> {
  const collections = [templatesIn(rules), ...(names?.map((name) => configsIn(rules, name)) ?? [configsIn(rules)])];
  const [configMaps, namespaces] = await Promise.all([
    Promise.all(collections.map((collection) => listConfigMaps(client, collection))),
    readNamespaces(client, names),
  ]);
  const catalog = new Catalog(rules);
  for (const configMap of configMaps.flat()) catalog.put(configMap);
  const byName = new Map(namespaces.map((namespace) => [namespace.metadata?.name ?? "", namespace]));
  return { catalog, namespaces: byName, configMaps: configMaps.flat() };
}

async function readNamespaces(client: KubeClient, names: string[] | undefined): Promise<Namespace[]> {
  if (!names) return (await client.list(paths.namespaces())).items;
  const found = await Promise.all(names.map((name) => client.find(paths.namespaces(name))));
  return found.filter((namespace) => namespace !== undefined);
}
