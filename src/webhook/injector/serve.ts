import type { Settings } from "../../injection/inject.js";
import type { KeyPair } from "../../pki/pem.js";
import type { Live, LiveHooks } from "../../pki/live.js";
import type { CatalogSource } from "../../sources/source.js";
import type { ListenAddress } from "../server/server.js";
import { startWebhook, type Webhook } from "../server/start.js";
import { mutatePods } from "./mutate.js";
import type { Reporter } from "./reporter.js";
import { validateConfigMaps } from "./validate.js";

/** What differs between serving from files and from a cluster. */
export interface Supplies {
  source: CatalogSource;
  certificate: (hooks: LiveHooks<KeyPair>) => Promise<Live<KeyPair>>;
  /** Its control CA may change. */
  settings: Settings;
  /** Resolves once pods can be injected. */
  synced: Promise<unknown>;
  report: Reporter;
  stop: () => void | Promise<void>;
}

interface ServeOptions {
  listen: ListenAddress;
  onError: "admit" | "deny";
  sendTimeoutMs?: number;
}

/** Starts the injector, as soon as there is a certificate. */
export async function serve(supplies: Supplies, { listen, onError, sendTimeoutMs }: ServeOptions): Promise<Webhook> {
  const { source, settings, report, certificate, synced } = supplies;
  const webhook = await startWebhook({
    routes: [
      { path: "/inject-v1-pod", handler: mutatePods({ source, settings, onError, report }) },
      { path: "/validate-v1-configmap", handler: validateConfigMaps(source, report) },
    ],
    certificate,
    awaits: { what: "the first list of templates, configs and namespaces", done: synced },
    beforeScrape: () => countEntries(supplies),
    stop: supplies.stop,
    report,
    listen,
    sendTimeoutMs,
  });
  void synced.then(() => report.log.info(source.catalog().counts(), "ready"));
  return webhook;
}

function countEntries({ source, report: { metrics } }: Supplies): void {
  const { templates, configs, broken } = source.catalog().counts();
  metrics.entries.set({ kind: "template" }, templates);
  metrics.entries.set({ kind: "config" }, configs);
  metrics.broken.set(broken);
}
