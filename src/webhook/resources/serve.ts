import type { Logger } from "pino";
import type { Registry } from "prom-client";
import type { KubeClient } from "../../kube/client.js";
import { endpoints } from "../../pki/ca-bundle.js";
import { watchCertificateFiles } from "../../pki/files.js";
import { manageCertificates } from "../../pki/managed.js";
import { ServerMetrics } from "../server/metrics.js";
import { ServerReporter } from "../server/reporter.js";
import type { ListenAddress } from "../server/server.js";
import { startWebhook, type Webhook } from "../server/start.js";
import { admitResources, type Admission } from "./admit.js";

interface ValidationOptions extends Admission {
  client: KubeClient;
  listen: ListenAddress;
  /** Without it, the certificate is managed through a Secret. */
  certDir?: string;
  /** Readiness waits for it. */
  synced: Promise<unknown>;
  /** What /metrics serves. The webhook adds its own. */
  registry: Registry;
  log: Logger;
}

/** Starts the controller's validating webhook, with its probes and metrics, as soon as there is a certificate. */
export function serveValidation(options: ValidationOptions): Promise<Webhook> {
  const { client, namespace, listen, certDir, synced, registry, log } = options;
  const report = new ServerReporter(log, new ServerMetrics(registry));
  return startWebhook({
    routes: [{ path: "/validate-chaos", handler: admitResources(options, report) }],
    certificate: (hooks) =>
      certDir === undefined
        ? manageCertificates(client, { ...hooks, namespace, endpoint: endpoints.controller })
        : watchCertificateFiles(certDir, hooks),
    awaits: { what: "the first reading of the cluster", done: synced },
    report,
    listen,
  });
}
