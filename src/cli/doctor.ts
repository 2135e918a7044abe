import type { Command } from "commander";
import { diagnose } from "../doctor/diagnose.js";
import type { Finding } from "../doctor/common/finding.js";
import type { CatalogRules } from "../injection/catalog.js";
import { connect } from "../kube/client.js";
import {
  namespaceName,
  outputOption,
  rulesOf,
  withClusterOptions,
  withRuleOptions,
  type ClusterOptions,
} from "./common/options.js";
import { inert } from "./common/output.js";

interface Options extends CatalogRules, ClusterOptions {
  namespace?: string;
  output: "text" | "json";
}

const examples = `
It changes nothing. Exits with 1 on an error, and otherwise with 2 if a check had to be skipped.

Examples:
  pillion doctor
  pillion doctor -n shop -o json`;

/** Enough to be quick, and few enough for one user's share of a busy API server. */
const callsAtOnce = 8;

export function define(command: Command): void {
  command
    .option("-n, --namespace <name>", "your pods' namespace (default: all that have opted in)", namespaceName)
    .addOption(outputOption("what to print", ["text", "json"]));
  withClusterOptions(withRuleOptions(command)).addHelpText("after", examples).action(run);
}

async function run(options: Options): Promise<void> {
  const client = connect(options).limitedTo({ width: callsAtOnce });
  const diagnosis = await diagnose(client, {
    ...rulesOf(options),
    namespace: options.namespace,
  });
  const { findings } = diagnosis;
  console.log(options.output === "json" ? JSON.stringify(diagnosis, undefined, 2) : asText(findings));
  const count = (wanted: Finding["result"]): number => findings.filter(({ result }) => result === wanted).length;
  console.error(`Errors: ${count("error")}. Warnings: ${count("warning")}. Checks skipped: ${count("skipped")}.`);
  if (count("error") > 0) process.exitCode = 1;
  else if (count("skipped") > 0) process.exitCode = 2;
}

function asText(findings: Finding[]): string {
  const width = findings.reduce((widest, { check }) => Math.max(widest, check.length), 0);
  const indent = " ".repeat("WARNING  ".length);
  const lines = findings.flatMap(({ check, result, message, fix }) => [
    `${(result === "ok" || result === "note" ? result : result.toUpperCase()).padEnd(indent.length)}${check.padEnd(width)}  ${message}`,
    ...(fix ? [`${indent}Fix: ${fix.text}`] : []),
    ...(fix?.command ? [`${indent}  ${fix.command}`] : []),
  ]);
  return lines.map(inert).join("\n");
}
