import { Option, type Command } from "commander";
import { collectDefaultMetrics } from "prom-client";
import { connect } from "../kube/client.js";
import { checkContact } from "../kube/contact.js";
import { serve, type Supplies } from "../webhook/injector/serve.js";
import { fromCluster, fromFiles } from "../webhook/injector/supplies.js";
import { createLog } from "../webhook/server/log.js";
import { shutDownOnSignal } from "../webhook/server/shutdown.js";
import type { CatalogOptions, ClusterOptions } from "./common/options.js";
import { repeated, rulesOf, withCatalogOptions, withClusterOptions } from "./common/options.js";
import { servingDefaults, withServingOptions, type ServingOptions } from "./common/serving.js";

interface Options extends CatalogOptions, ClusterOptions, ServingOptions {
  templates?: string[];
  onError: "admit" | "deny";
}

const examples = `
Examples:
  pillion webhook --templates templates --listen 127.0.0.1:8443 --cert-dir certs
  pillion webhook --on-error deny`;

export function define(command: Command): void {
  command
    .addOption(
      new Option("-t, --templates <path>", "serve a file or folder of ConfigMaps, with no cluster (repeatable)")
        .argParser(repeated)
        .conflicts(["kubeconfig", "context"]),
    )
    .addOption(
      new Option("--on-error <action>", "for a pod whose request cannot be met")
        .choices(["admit", "deny"])
        .default("admit"),
    );
  withServingOptions(command, {
    listen: "127.0.0.1:8443 with --templates",
    certDir: "certs with --templates",
    shutdownDelay: "1s with --templates",
  });
  withClusterOptions(withCatalogOptions(command)).addHelpText("after", examples).action(run);
}

async function run(options: Options): Promise<void> {
  // Process 1 ignores a signal that it has no listener for, and the first certificate may be long in coming.
  const quit = (): never => process.exit(0);
  process.on("SIGTERM", quit).on("SIGINT", quit);

  const { supplies, host, delayMs } = await modeOf(options);
  const { listen = { ...servingDefaults.listen, host }, shutdownDelay = delayMs, onError } = options;
  collectDefaultMetrics({ register: supplies.report.metrics.registry });
  const webhook = await serve(supplies, { listen, onError });

  const stopped = shutDownOnSignal(webhook, shutdownDelay, supplies.report.log);
  process.off("SIGTERM", quit).off("SIGINT", quit);
  await stopped;
  quit();
}

async function modeOf(options: Options): Promise<{ supplies: Supplies; host?: string; delayMs: number }> {
  const { templates, certDir, image } = options;
  const common = { rules: rulesOf(options), image, log: createLog(options.logLevel) };
  if (templates)
    return { supplies: fromFiles(templates, certDir ?? "certs", common), host: "127.0.0.1", delayMs: 1000 };
  const client = connect(options);
  await checkContact(client);
  return { supplies: fromCluster(client, certDir, common), delayMs: servingDefaults.shutdownDelay };
}
