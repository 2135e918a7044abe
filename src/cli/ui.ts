import { fileURLToPath } from "node:url";
import type { Command } from "commander";
import { InputError } from "../api/errors.js";
import { Cluster } from "../ui/server/common/cluster.js";
import { serveDashboard } from "../ui/server/serve.js";
import {
  flagValue,
  rulesOf,
  withCatalogOptions,
  withClusterOptions,
  type CatalogOptions,
  type ClusterOptions,
} from "./common/options.js";

const examples = `
It acts with your kubeconfig's rights, for whoever has the URL that it prints.

Examples:
  pillion ui
  pillion ui --context staging --port 8800`;

export function define(command: Command): void {
  command.option("--port <number>", "the port on 127.0.0.1 (default: a free one)", flagValue(parsePort));
  withClusterOptions(withCatalogOptions(command)).addHelpText("after", examples).action(run);
}

function parsePort(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65535) return Number(text);
  throw new InputError("a port is a number up to 65535");
}

async function run(options: CatalogOptions & ClusterOptions & { port?: number }): Promise<void> {
  const cluster = new Cluster(options, rulesOf(options), options.image);
  const page = fileURLToPath(new URL("../ui/page", import.meta.url));
  const dashboard = await serveDashboard(cluster, page, options.port ?? 0);
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => dashboard.close());
  console.error(`The dashboard acts on ${cluster.client.server}. Open this URL, and end it with Ctrl-C:`);
  console.log(dashboard.url);
}
