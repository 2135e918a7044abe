// The namespaces under examination, and the templates and configs that serve them.
import { InputError } from "../../api/errors.js";
import type { ConfigMap, Namespace } from "../../api/kubernetes.js";
import { namespaceLabel } from "../../api/names.js";
import { Catalog, type CatalogRules } from "../../injection/catalog.js";
import { paths } from "../../kube/paths.js";
import { configsIn, listConfigMaps, templatesIn } from "../../sources/cluster.js";
import type { Installation } from "./installation.js";

export interface SubjectOptions extends CatalogRules {
  /** Left out, every namespace that has opted in. */
  namespace?: string;
}

export interface Subject {
  namespaces: () => Promise<Namespace[]>;
  contents: () => Promise<{ catalog: Catalog; configMaps: ConfigMap[] }>;
}

export function loadSubject(install: Installation, { namespace: named, ...labels }: SubjectOptions): Subject {
  const { client } = install;
  const namespaces = once(async () => {
    if (named === undefined) {
      const query = { labelSelector: `${namespaceLabel.key}=${namespaceLabel.value}` };
      const { items } = await client.list(paths.namespaces(), { query });
      return items.filter(({ metadata }) => !metadata?.deletionTimestamp);
    }
    const namespace = await client.find(paths.namespaces(named));
    if (!namespace) throw new InputError(`there is no namespace ${named}; name another with -n`);
    return [namespace];
  });
  const contents = once(async () => {
    const rules = { ...labels, templateNamespace: install.namespace };
    const collections = [templatesIn(rules), configsIn(rules, named)];
    const configMaps = (await Promise.all(collections.map((each) => listConfigMaps(client, each)))).flat();
    const catalog = new Catalog(rules);
    for (const configMap of configMaps) catalog.put(configMap);
    return { catalog, configMaps };
  });
  return { namespaces, contents };
}

function once<T>(load: () => Promise<T>): () => Promise<T> {
  let loading: Promise<T> | undefined;
  return () => (loading ??= load());
}
