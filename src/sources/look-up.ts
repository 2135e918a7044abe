import { messageOf } from "../api/errors.js";
import type { ConfigMap, Namespace } from "../api/kubernetes.js";
import { isDnsSubdomain } from "../api/labels.js";
import { Catalog } from "../injection/catalog.js";
import type { Outcome } from "../injection/inject.js";
import { paths } from "../kube/paths.js";
import type { KubeClient } from "../kube/client.js";
import { configsIn, listConfigMaps } from "./cluster.js";
import { SharedCalls } from "./shared-calls.js";
import type { Attempt } from "./source.js";

/** For all the calls that one pod needs. It leaves most of the API server's wait for us unspent. */
const timeoutMs = 2000;
/** Of each kind. A flood of pods with invented names must not become a flood of calls. */
const mostCallsAtOnce = 100;

function lacksNamespace(outcome: Outcome): boolean {
  return outcome.action === "skip" && outcome.reason === "NamespaceNotEnabled";
}

function unknownIn(outcome: Outcome): string | undefined {
  return outcome.action === "unmet" ? outcome.unknown : undefined;
}

/** A config that has not arrived looks like a missing argument when it has its template's name. */
function lacksConfigMap(outcome: Outcome): boolean {
  return outcome.action === "unmet" && (outcome.unknown !== undefined || outcome.reason === "MissingArgument");
}

/** Whether an object that the watches have yet to bring would change the outcome. */
export function isWorthLookUp(outcome: Outcome): boolean {
  return lacksNamespace(outcome) || lacksConfigMap(outcome);
}

/**
 * Asks the API server for what a pod needs and the cache lacks. The answers serve only the pods that wait for them and
 * never enter the cache, so they can neither undo a newer event nor outlive a deletion that no watch will report.
 */
export class LookUp {
  readonly #namespaces: SharedCalls<Namespace | undefined>;
  /** By namespace, since a config's name need not be its ConfigMap's. */
  readonly #configs: SharedCalls<Catalog>;
  readonly #templates: SharedCalls<ConfigMap | undefined>;

  constructor(
    client: KubeClient,
    private readonly cached: Catalog,
  ) {
    const { rules } = cached;
    const readConfigs = async (namespace: string): Promise<Catalog> => {
      const catalog = new Catalog(rules);
      const configMaps = await listConfigMaps(client, configsIn(rules, namespace), { timeoutMs });
      for (const configMap of configMaps) catalog.put(configMap);
      return catalog;
    };
    this.#configs = new SharedCalls(readConfigs, mostCallsAtOnce);
    this.#namespaces = new SharedCalls((name) => client.find(paths.namespaces(name), { timeoutMs }), mostCallsAtOnce);
    this.#templates = new SharedCalls(
      (name) => client.find(paths.configMaps(rules.templateNamespace, name), { timeoutMs }),
      mostCallsAtOnce,
    );
  }

  /** Tries again with fresh objects, after `outcome` came of the cached ones. */
  async decide(namespace: Namespace, outcome: Outcome, attempt: Attempt): Promise<Outcome> {
    const name = namespace.metadata?.name ?? "";
    const deadline = performance.now() + timeoutMs;
    if (lacksNamespace(outcome)) {
      namespace = (await before(deadline, `namespace ${name}`, this.#namespaces.ask(name))) ?? namespace;
      outcome = attempt(namespace, this.cached);
    }
    if (!lacksConfigMap(outcome)) return outcome;

    const catalog = await before(deadline, `the configs of namespace ${name}`, this.#configs.ask(name));
    const asked = new Set<string>();
    for (;;) {
      const fresh = attempt(namespace, catalog);
      const unknown = unknownIn(fresh);
      if (unknown === undefined) return fresh;
      // For a name that really is unknown, only the full cache can suggest the nearest.
      if (asked.has(unknown) || !isDnsSubdomain(unknown)) return unknown === unknownIn(outcome) ? outcome : fresh;
      asked.add(unknown);
      const template = await before(deadline, `template ${unknown}`, this.#templates.ask(unknown));
      if (template) catalog.put(template);
    }
  }
}

async function before<T>(deadline: number, what: string, answer: Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const expiry = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error(`no answer within ${timeoutMs / 1000} s`)), deadline - performance.now());
  });
  try {
    return await Promise.race([answer, expiry]);
  } catch (error) {
    throw new Error(`cannot look up ${what}: ${messageOf(error)}`, { cause: error });
  } finally {
    clearTimeout(timer);
  }
}
