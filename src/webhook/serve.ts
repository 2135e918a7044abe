import type { Settings } from "../injection/inject.js";
import { expiryOf, type KeyPair } from "../pki/pem.js";
import type { Source, SourceHooks } from "../pki/source.js";
import type { CatalogSource } from "../sources/source.js";
import { mutatePods } from "./mutate.js";
import type { Reporter } from "./reporter.js";
import { WebhookServer, type Address } from "./server.js";
import { validateConfigMaps } from "./validate.js";

/** What differs between serving from files and from a cluster. */
export interface Supplies {
  source: CatalogSource;
  certificate: (hooks: SourceHooks<KeyPair>) => Promise<Source<KeyPair>>;
  /** Its control CA may change. */
  settings: Settings;
  /** Resolves once pods can be injected. */
  synced: Promise<unknown>;
  report: Reporter;
  stop: () => void | Promise<void>;
}

export interface ServeOptions {
  listen: Address;
  onError: "admit" | "deny";
  sendTimeoutMs?: number;
}

export interface Webhook {
  url: string;
  /** Turns unready, and goes on answering. */
  drain: () => void;
  /** Gives the requests under way this long to finish, and stops everything. */
  close: (graceMs: number) => Promise<void>;
}

/** Starts the webhook, as soon as there is a certificate. */
export async function serve(supplies: Supplies, { listen, onError, sendTimeoutMs }: ServeOptions): Promise<Webhook> {
  const { source, settings, report } = supplies;
  let isSynced = false;
  let onCertificate: ((pair: KeyPair) => void) | undefined = undefined;
  const certificate = await supplies.certificate({
    onError: (error) => report.failed("certificate", error),
    onChange(pair) {
      onCertificate?.(pair);
      report.log.info("serving a new certificate");
    },
  });
  const server = new WebhookServer({
    certificate: certificate.current(),
    routes: [
      { path: "/inject-v1-pod", handler: mutatePods({ source, settings, onError, report }) },
      { path: "/validate-v1-configmap", handler: validateConfigMaps(source, report) },
    ],
    isSynced: () => isSynced,
    metrics: () => scrape(supplies, certificate.current()),
    report,
    sendTimeoutMs,
  });
  onCertificate = (pair) => server.useCertificate(pair);
  const url = await server.listen(listen).catch((error: unknown) => {
    certificate.stop();
    throw error;
  });
  report.log.info({ url }, "listening");
  void supplies.synced.then(() => {
    isSynced = true;
    report.log.info(source.catalog().counts(), "ready");
  });
  return {
    url,
    drain: () => server.drain(),
    async close(graceMs) {
      await server.close(graceMs);
      certificate.stop();
      await supplies.stop();
    },
  };
}

function scrape({ source, report: { metrics } }: Supplies, { cert }: KeyPair): Promise<string> {
  const { templates, configs, broken } = source.catalog().counts();
  metrics.entries.set({ kind: "template" }, templates);
  metrics.entries.set({ kind: "config" }, configs);
  metrics.broken.set(broken);
  metrics.expiry.set(expiryOf(cert) / 1000);
  return metrics.registry.metrics();
}
