import { Option, type Command } from "commander";
import { InputError } from "../api/errors.js";
import { describeFinding } from "../injection/common/finding.js";
import { standingOf, type Standing } from "../injection/standing.js";
import { connect } from "../kube/client.js";
import { loadCluster } from "../sources/cluster.js";
import { livePods } from "../sources/pods.js";
import type { CatalogOptions, ClusterOptions } from "./common/options.js";
import { namespaceName, outputOption, rulesOf, withCatalogOptions, withClusterOptions } from "./common/options.js";
import { formatTable, inert, printAimed } from "./common/output.js";

interface Options extends CatalogOptions, ClusterOptions {
  namespace?: string;
  allNamespaces?: boolean;
  output: "table" | "json";
}

interface Row extends Standing {
  namespace: string;
  name: string;
}

const examples = `
Exits with 1 when a pod is missing its sidecar.

Examples:
  pillion status -n shop
  pillion status -A -o json`;

export function define(command: Command): void {
  command
    .option("-n, --namespace <name>", "the namespace to look in (default: the context's)", namespaceName)
    .addOption(new Option("-A, --all-namespaces", "look in every namespace").conflicts("namespace"))
    .addOption(outputOption("how to print", ["table", "json"]));
  withClusterOptions(withCatalogOptions(command)).addHelpText("after", examples).action(run);
}

async function run(options: Options): Promise<void> {
  const client = connect(options);
  const only = options.allNamespaces ? undefined : (options.namespace ?? client.namespace);
  const { catalog, namespaces } = await loadCluster(client, rulesOf(options), only ? [only] : undefined);
  if (only && !namespaces.has(only)) throw new InputError(`there is no namespace ${only}; name another with -n`);
  for (const finding of catalog.errors()) console.error(inert(`warning: ${describeFinding(finding)}`));

  const rows: Row[] = [];
  for await (const pod of livePods(client, only)) {
    const { name = "", namespace = "" } = pod.metadata ?? {};
    const home = namespaces.get(namespace) ?? { metadata: { name: namespace } };
    const standing = standingOf(pod, home, catalog, { image: options.image });
    if (standing.state !== "skipped") rows.push({ namespace, name, ...standing });
  }

  printAimed(options, rows, rows.length > 0 ? tableOf(rows) : "");
  if (rows.length === 0 && options.output !== "json") {
    console.error(`No pod in ${only ? `namespace ${only}` : "the cluster"} has or asks for a sidecar.`);
  }
  if (rows.some(({ state }) => state === "missing")) {
    console.error("A pod gains a sidecar only as it is created: mend any cause shown, then recreate it.");
    process.exitCode = 1;
  }
}

function tableOf(rows: Row[]): string {
  return formatTable(
    ["NAMESPACE", "POD", "STATE", "SIDECARS", "DETAIL"],
    rows.map(({ namespace, name, state, templates, message }) => [namespace, name, state, templates.join(), message]),
  );
}
