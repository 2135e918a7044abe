import { setFlagsFromString } from "node:v8";
import { Option, type Command } from "commander";
import { collectDefaultMetrics } from "prom-client";
import { formatDuration } from "../api/duration.js";
import { defaults } from "../api/names.js";
import { defaultImage } from "../api/release.js";
import { Controller } from "../controller/controller.js";
import { defaultElectionTimeoutMs, defaultLeaseMs } from "../controller/common/settings.js";
import { faultKinds } from "../faults/index.js";
import { connect } from "../kube/client.js";
import { checkContact } from "../kube/contact.js";
import { serveValidation } from "../webhook/resources/serve.js";
import { createLog } from "../webhook/server/log.js";
import { shutDownOnSignal } from "../webhook/server/shutdown.js";
import { limitsOf, withLimitOptions, type LimitOptions } from "./common/limits.js";
import {
  durationOption,
  imageName,
  imageOption,
  namespaceName,
  withClusterOptions,
  type ClusterOptions,
} from "./common/options.js";
import { servingDefaults, withServingOptions, type ServingOptions } from "./common/serving.js";

interface Options extends ClusterOptions, LimitOptions, ServingOptions {
  namespace?: string;
  lease: number;
  electionTimeout: number;
  idleImage: string;
  image: string;
  allowLocalChecks?: boolean;
}

const examples = `
It runs in the cluster; "pillion manifests --controller" installs it.

Examples:
  pillion controller
  pillion controller --max-duration 1h --max-targets 50`;

export function define(command: Command): void {
  const range = { least: "1s", most: "1h" };
  const lease = "how long a fault outlives the last controller";
  const election = "how long a leader may be silent before another replica takes over";
  withLimitOptions(command)
    .addOption(durationOption("--lease", lease, { ...range, defaultMs: defaultLeaseMs }))
    .addOption(durationOption("--election-timeout", election, { ...range, defaultMs: defaultElectionTimeoutMs }))
    .addOption(
      new Option("--idle-image <image>", "what pod-failure runs in place of the application")
        .argParser(imageName)
        .default(defaults.idleImage),
    )
    .addOption(imageOption("Pillion's own image, for the agents that it attaches").default(defaultImage))
    .option("--allow-local-checks", "let status checks reach loopback and link-local addresses")
    .option("-n, --namespace <name>", "where Pillion is installed (default: the pod's own)", namespaceName);
  withClusterOptions(withServingOptions(command)).addHelpText("after", examples).action(run);
}

async function run(options: Options): Promise<void> {
  // V8 would let the heap grow up to fourfold between collections, and closed connections hold memory until the next.
  setFlagsFromString("--heap-growing-percent=30");
  const client = connect(options);
  await checkContact(client);
  const { namespace = client.namespace, lease, electionTimeout, idleImage, image, allowLocalChecks, certDir } = options;
  const { listen, shutdownDelay } = { ...servingDefaults, ...options };
  const log = createLog(options.logLevel);
  if (lease < 2 * electionTimeout) {
    const times = `--lease (${formatDuration(lease)}) is under twice --election-timeout (${formatDuration(electionTimeout)})`;
    log.warn(`${times}, so faults may lapse when a leader crashes`);
  }

  const limits = { ...limitsOf(options), leaseMs: lease };
  const settings = { namespace, limits, electionTimeoutMs: electionTimeout, idleImage, image, allowLocalChecks };
  const controller = new Controller(client, faultKinds, settings, log);
  const { view, selectors, ready, report } = controller;
  collectDefaultMetrics({ register: report.registry });

  // The Lease goes back at once, while admission is still answered. The first certificate may be long in coming.
  const signalled = new Promise((resolve) => process.on("SIGTERM", resolve).on("SIGINT", resolve));
  const resigned = signalled.then(() => controller.resign());
  const serving = { listen, certDir, synced: ready, registry: report.registry, log };
  const webhook = await Promise.race([
    serveValidation({ client, namespace, limits, view, selectors, ...serving }),
    signalled.then(() => undefined),
  ]);
  if (webhook) await shutDownOnSignal(webhook, shutdownDelay, log);
  await resigned;
  process.exit(0);
}
