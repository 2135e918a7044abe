import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import { installed } from "../api/names.js";
import type { CatalogRules } from "../injection/catalog.js";
import type { Settings } from "../injection/inject.js";
import type { KubeClient } from "../kube/client.js";
import { EventRecorder } from "../kube/events.js";
import { manageControlCa } from "../pki/control-ca.js";
import { watchCertificateFiles } from "../pki/files.js";
import { manageCertificates } from "../pki/managed.js";
import { watchCluster } from "../sources/watched-cluster.js";
import { watchFiles } from "../sources/watched-files.js";
import { Reporter } from "./reporter.js";
import type { Supplies } from "./serve.js";

interface Common {
  rules: CatalogRules;
  image: string;
  log: Logger;
}

/**
 * A pod names its control CA for life, so readiness waits for it. But not for ever: without the right to its Secret,
 * which is logged, sidecars are still of use.
 */
const controlCaWaitMs = 3000;

export function fromFiles(paths: string[], certDir: string, { rules, image, log }: Common): Supplies {
  const report = new Reporter(log);
  const source = watchFiles(paths, rules, {
    onLoad(errors) {
      report.broken(errors);
      log.info({ paths }, "read the files");
    },
    onError: (error) => report.failed("files", error),
  });
  return {
    source,
    certificate: (hooks) => watchCertificateFiles(certDir, hooks),
    settings: { image },
    synced: source.synced,
    report,
  };
}

/** Without a folder, the certificate is managed through a Secret. */
export function fromCluster(client: KubeClient, certDir: string | undefined, { rules, image, log }: Common): Supplies {
  const namespace = rules.templateNamespace;
  const events = new EventRecorder(client, {
    component: installed.webhook,
    onError: (error) => report.failed("event", error),
  });
  const report: Reporter = new Reporter(log, events);
  const source = watchCluster(client, rules, {
    onBroken: (configMap, errors) => report.broken(errors, configMap),
    onError: (error) => report.failed("watch", error),
    onContact: (watch) => report.metrics.contact.setToCurrentTime({ watch }),
    onLookUp: () => report.metrics.lookUps.inc(),
  });
  const settings: Settings = { image };
  const controlCa = followControlCa(client, namespace, settings, report);
  return {
    source,
    certificate: (hooks) =>
      certDir === undefined
        ? manageCertificates(client, { ...hooks, namespace })
        : watchCertificateFiles(certDir, hooks),
    settings,
    synced: source.synced.then(() => Promise.race([controlCa, sleep(controlCaWaitMs)])),
    report,
    flush: () => events.flush(),
  };
}

/** Keeps `settings.controlCa` current, and resolves once it is set. */
async function followControlCa(
  client: KubeClient,
  namespace: string,
  settings: Settings,
  report: Reporter,
): Promise<void> {
  const source = await manageControlCa(client, {
    namespace,
    onChange: (ca) => (settings.controlCa = ca),
    onError: (error) => report.failed("certificate", error),
  });
  settings.controlCa = source.current();
}
