import { expiryOf, type KeyPair } from "../../pki/pem.js";
import type { Live, LiveHooks } from "../../pki/live.js";
import { WebhookServer, type ListenAddress, type ServerOptions } from "./server.js";

interface StartOptions extends Pick<ServerOptions, "routes" | "report" | "sendTimeoutMs"> {
  listen: ListenAddress;
  certificate: (hooks: LiveHooks<KeyPair>) => Promise<Live<KeyPair>>;
  /** What readiness waits for. */
  awaits: { what: string; done: Promise<unknown> };
  beforeScrape?: () => void;
  /** Called once the server has closed. */
  stop?: () => void | Promise<void>;
}

export interface Webhook {
  url: string;
  /** Turns unready, and goes on answering. */
  drain: () => void;
  /** Gives the requests under way this long to finish, and stops everything. */
  close: (graceMs: number) => Promise<void>;
}

/** Serves admission, probes and metrics, as soon as there is a certificate, and takes up each new one. */
export async function startWebhook(options: StartOptions): Promise<Webhook> {
  const { routes, report, sendTimeoutMs, awaits } = options;
  let awaited: string | undefined = awaits.what;
  let onCertificate: ((pair: KeyPair) => void) | undefined = undefined;
  const certificate = await options.certificate({
    onError: (error) => report.failed("certificate", error),
    onChange(pair) {
      onCertificate?.(pair);
      report.log.info("serving a new certificate");
    },
  });
  const server = new WebhookServer({
    certificate: certificate.current(),
    awaited: () => awaited,
    metrics() {
      options.beforeScrape?.();
      report.metrics.expiry.set(expiryOf(certificate.current().cert) / 1000);
      return report.metrics.registry.metrics();
    },
    routes,
    report,
    sendTimeoutMs,
  });
  onCertificate = (pair) => server.useCertificate(pair);
  const url = await server.listen(options.listen).catch((error: unknown) => {
    certificate.stop();
    throw error;
  });
  report.log.info({ url }, "listening");
  void awaits.done.then(() => (awaited = undefined));
  return {
    url,
    drain: () => server.drain(),
    async close(graceMs) {
      await server.close(graceMs);
      certificate.stop();
      await options.stop?.();
    },
  };
}
