import type { Command } from "commander";
import { InputError } from "../api/errors.js";
import type { Pod } from "../api/kubernetes.js";
import { isDnsSubdomain } from "../api/labels.js";
import { quoted } from "../api/quoted.js";
import { explain, explainExisting, type Explanation } from "../injection/explain.js";
import { injectWorkload } from "../injection/workload.js";
import { paths } from "../kube/paths.js";
import { connectTo, loadCatalog, readInput, titleOf, withInputOptions, type InputOptions } from "./common/input.js";
import { outputOption } from "./common/options.js";
import { inert, printAimed } from "./common/output.js";

interface Options extends InputOptions {
  filename?: string;
  output: "text" | "json";
}

type Explained = Explanation & { object: string; namespace: string };

export function define(command: Command): void {
  command
    .argument("[pod]", "a pod in the cluster")
    .option("-f, --filename <file>", "Pods and workloads in a file instead; - is standard input")
    .addOption(outputOption("what to print", ["text", "json"]));
  withInputOptions(command)
    .addHelpText(
      "after",
      "\nExits with 1 if a pod goes without its sidecar.\n\nExample:\n  pillion explain db-0 -n shop",
    )
    .action(async (pod: string | undefined, options: Options) => {
      const reports = await reportsOn(pod, options);
      printAimed(options, reports, reports.map(asText).join("\n\n"));
      if (!reports.every(({ injected }) => injected)) process.exitCode = 1;
    });
}

async function reportsOn(pod: string | undefined, options: Options): Promise<Explained[]> {
  if (pod !== undefined && options.filename === undefined)
    return [await reportOnPod(pod.replace(/^pods?\//, ""), options)];
  if (pod !== undefined || options.filename === undefined) throw new InputError("name either a pod, or a file with -f");
  const { workloads, catalog, file } = await readInput(options.filename, options, false);
  if (workloads.length === 0) throw new InputError(`${file} holds no Pod or workload`);
  return workloads.map(({ title, value, namespace }) => ({
    object: title,
    namespace: namespace.metadata?.name ?? "",
    ...explain(injectWorkload(value, namespace, catalog, { image: options.image })),
  }));
}

async function reportOnPod(name: string, options: Options): Promise<Explained> {
  if (!isDnsSubdomain(name))
    throw new InputError(`${quoted(name)} is not a pod's name; for a workload, give its file with -f`);
  const client = await connectTo(options);
  const namespace = options.namespace ?? client.namespace;
  const pod = await client.find<Pod>(paths.pods(namespace, name));
  if (!pod) throw new InputError(`there is no pod ${name} in namespace ${namespace}; name another with -n`);
  const [{ catalog }, described] = await Promise.all([
    loadCatalog(options, [namespace], client),
    client.get(paths.namespaces(namespace)),
  ]);
  return { object: titleOf(pod), namespace, ...explainExisting(pod, described, catalog, { image: options.image }) };
}

function asText({ object, namespace, injected, reason, steps, warnings, remedy }: Explained): string {
  return [
    `${object} in namespace ${namespace}: ${injected ? "injected" : "not injected"}${reason ? ` (${reason})` : ""}`,
    ...steps.map(({ passed, text }) => `  ${passed ? "ok  " : "FAIL"}  ${text}`),
    ...warnings.map((warning) => `Warning: ${warning}`),
    ...(remedy ? [`Fix: ${remedy}`] : []),
  ]
    .map(inert)
    .join("\n");
}
