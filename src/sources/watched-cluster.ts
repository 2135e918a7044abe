import type { ConfigMap, KubeObject, Namespace } from "../api/kubernetes.js";
import { namespaceLabel } from "../api/names.js";
import { Catalog, errorsIn, type CatalogRules } from "../injection/catalog.js";
import type { Finding } from "../injection/common/finding.js";
import { paths } from "../kube/paths.js";
import type { KubeClient } from "../kube/client.js";
import { watch, type Watch, type WatchOptions } from "../kube/watch.js";
import { configsIn, templatesIn, type Collection } from "./cluster.js";
import { isWorthLookUp, LookUp } from "./look-up.js";
import type { CatalogSource } from "./source.js";

type Watched = "templates" | "configs" | "namespaces";

interface ClusterHooks {
  /** A template or config that cannot be used has arrived. */
  onBroken: (configMap: ConfigMap, errors: Finding[]) => void;
  /** A watch failed, and will try again. */
  onError: (error: unknown) => void;
  /** A watch was up to date just now. */
  onContact: (watched: Watched) => void;
  onLookUp: () => void;
}

type Handlers = Pick<WatchOptions<ConfigMap>, "put" | "remove">;

/** Only these are cached, so one that has only just got its label is a miss like any other. */
const enabledNamespaces = { path: paths.namespaces(), labelSelector: `${namespaceLabel.key}=${namespaceLabel.value}` };

export function watchCluster(client: KubeClient, rules: CatalogRules, hooks: ClusterHooks): CatalogSource {
  const catalog = new Catalog(rules);
  const namespaces = new Map<string, Namespace>();
  const lookUp = new LookUp(client, catalog);

  const follow = (watched: Watched, collection: Collection, handlers: Handlers): Watch =>
    watch(client, {
      ...collection,
      ...handlers,
      onError: hooks.onError,
      onContact: () => hooks.onContact(watched),
    });

  // A ConfigMap can pass from one of the two watches to the other, and they may tell of that in either order. So each
  // remembers what it holds, and a removal by one leaves what the other has.
  const feed = (mine: Map<string, ConfigMap>, other: Map<string, ConfigMap>): Handlers => ({
    put(object) {
      const configMap = { ...slim(object), data: object.data };
      const { namespace = "", name = "" } = object.metadata ?? {};
      if (namespace === rules.templateNamespace) mine.set(name, configMap);
      const errors = errorsIn(catalog.put(configMap));
      if (errors.length > 0) hooks.onBroken(configMap, errors);
    },
    remove(namespace, name) {
      const kept = namespace === rules.templateNamespace && mine.delete(name) && other.get(name);
      if (kept) catalog.put(kept);
      else catalog.remove(namespace, name);
    },
  });

  const templates = new Map<string, ConfigMap>();
  const configs = new Map<string, ConfigMap>();
  const watches = [
    follow("templates", templatesIn(rules), feed(templates, configs)),
    follow("configs", configsIn(rules), feed(configs, templates)),
    follow("namespaces", enabledNamespaces, {
      put: (namespace) => namespaces.set(namespace.metadata?.name ?? "", slim(namespace)),
      remove: (_, name) => namespaces.delete(name),
    }),
  ];

  return {
    catalog: () => catalog,
    decide(name, attempt) {
      const namespace = namespaces.get(name) ?? { metadata: { name } };
      const outcome = attempt(namespace, catalog);
      if (!isWorthLookUp(outcome)) return outcome;
      hooks.onLookUp();
      return lookUp.decide(namespace, outcome, attempt);
    },
    synced: Promise.all(watches.map(({ synced }) => synced)),
    stop: () => watches.forEach((each) => each.stop()),
  };
}

/** Leaves out the managed fields, which are often most of an object. */
function slim({ metadata = {} }: KubeObject): KubeObject {
  const { name, namespace, uid, labels, annotations } = metadata;
  return { metadata: { name, namespace, uid, labels, annotations } };
}
