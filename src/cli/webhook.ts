import { Option, type Command } from "commander";
import { collectDefaultMetrics } from "prom-client";
import { parseDuration } from "../api/duration.js";
import { InputError } from "../api/errors.js";
import { connect } from "../kube/client.js";
import { createLog } from "../webhook/log.js";
import { serve, type Supplies } from "../webhook/serve.js";
import type { Address } from "../webhook/server.js";
import { shutDownOnSignal } from "../webhook/shutdown.js";
import { fromCluster, fromFiles } from "../webhook/supplies.js";
import type { CatalogOptions, ClusterOptions } from "./options.js";
import { flagValue, repeated, rulesOf, withCatalogOptions, withClusterOptions } from "./options.js";

interface Options extends CatalogOptions, ClusterOptions {
  templates?: string[];
  listen?: Address;
  certDir?: string;
  onError: "admit" | "deny";
  shutdownDelay?: number;
  logLevel: string;
}

const examples = `
Examples:
  pillion webhook --templates templates --listen 127.0.0.1:8443 --cert-dir certs
  pillion webhook --on-error deny`;

export function define(command: Command): void {
  const listen = "where to serve (default: :8443, or 127.0.0.1:8443 with --templates)";
  const certDir = "has tls.crt and tls.key, or gets them (default: managed in a Secret, or certs with --templates)";
  const delay = "how long to keep answering after SIGTERM (default: 10s, or 1s with --templates)";
  command
    .addOption(
      new Option("-t, --templates <path>", "serve a file or folder of ConfigMaps, with no cluster (repeatable)")
        .argParser(repeated)
        .conflicts(["kubeconfig", "context"]),
    )
    .option("--listen <host:port>", listen, flagValue(parseListen))
    .option("--cert-dir <folder>", certDir)
    .addOption(
      new Option("--on-error <action>", "for a pod whose request cannot be met")
        .choices(["admit", "deny"])
        .default("admit"),
    )
    .option("--shutdown-delay <duration>", delay, flagValue(parseDelay))
    .addOption(
      new Option("--log-level <level>", "debug adds each pod that is skipped")
        .choices(["debug", "info", "warn", "error"])
        .default("info"),
    );
  withClusterOptions(withCatalogOptions(command)).addHelpText("after", examples).action(run);
}

async function run(options: Options): Promise<void> {
  // Process 1 ignores a signal that it has no listener for, and the first certificate may be long in coming.
  const quit = (): never => process.exit(0);
  process.on("SIGTERM", quit).on("SIGINT", quit);

  const { supplies, host, delayMs } = modeOf(options);
  const { listen = { host, port: 8443 }, shutdownDelay = delayMs, onError } = options;
  collectDefaultMetrics({ register: supplies.report.metrics.registry });
  const webhook = await serve(supplies, { listen, onError });

  const stopped = shutDownOnSignal(webhook, shutdownDelay, supplies.report.log);
  process.off("SIGTERM", quit).off("SIGINT", quit);
  await stopped;
  quit();
}

function modeOf(options: Options): { supplies: Supplies; host?: string; delayMs: number } {
  const { templates, certDir, image } = options;
  const common = { rules: rulesOf(options), image, log: createLog(options.logLevel) };
  return templates
    ? { supplies: fromFiles(templates, certDir ?? "certs", common), host: "127.0.0.1", delayMs: 1000 }
    : { supplies: fromCluster(connect(options), certDir, common), delayMs: 10_000 };
}

function parseDelay(text: string): number {
  const ms = parseDuration(text);
  // Node's timers take a far longer one for none at all.
  if (ms > 24 * 3_600_000) throw new InputError("the delay may be 24h at most");
  return ms;
}

function parseListen(text: string): Address {
  const [, bracketed, host = bracketed, port] = /^(?:\[(.+)\]|([^:]+))?:(\d{1,5})$/.exec(text) ?? [];
  if (port === undefined || Number(port) > 65535) throw new InputError("write 127.0.0.1:8443, [::1]:8443 or :8443");
  return { host, port: Number(port) };
}
