import { randomBytes } from "node:crypto";
import type { Command } from "commander";
import { InputError } from "../api/errors.js";
import { isSilence } from "../client/run/course.js";
import { follow } from "../client/run/follow.js";
import { checkCluster, submit } from "../client/run/submit.js";
import { workflowFor } from "../client/run/workflow.js";
import { connect } from "../kube/client.js";
import { nameOfInput } from "./common/input-file.js";
import { withLimitOptions, type LimitOptions } from "./common/limits.js";
import {
  durationOption,
  flagValue,
  namespaceName,
  outputOption,
  withClusterOptions,
  type ClusterOptions,
} from "./common/options.js";
import { displayOn } from "./run/display.js";
import { checkReportPaths, writeReports, type ReportOptions } from "./run/reports.js";
import { readRunnable } from "./run/runnable.js";
import { listenForSignals } from "./run/signals.js";

interface Options extends ClusterOptions, LimitOptions, ReportOptions {
  namespace?: string;
  minScore?: number;
  timeout: number;
  patience: number;
  output: "text" | "json";
}

const examples = `
Exits with 1 unless every step passes. With --min-score, failed probes count only through the score.
Ctrl-C aborts the run, waits until every fault is off, and writes the reports.

Examples:
  pillion run slow-disk.yaml -n shop
  pillion run game-day.yaml --min-score 80 --junit chaos.xml --html chaos.html`;

export function define(command: Command): void {
  const timeout = "abort a run that takes longer; 0s is no limit";
  const patience = "how long to wait for a silent cluster or controller, and for an abort";
  command
    .argument("<file>", "a Workflow or one experiment; - is standard input")
    .option("-n, --namespace <name>", "the namespace, if the file names none", namespaceName)
    .option("--min-score <score>", "the lowest resiliency score that passes, 0 to 100", flagValue(parseScore))
    .option("--junit <file>", "write a JUnit report")
    .option("--html <file>", "write a report with a timeline, as one page")
    .addOption(durationOption("--timeout", timeout, { least: "0s", most: "8760h", defaultMs: 0 }))
    .addOption(durationOption("--patience", patience, { least: "1s", most: "24h", defaultMs: 300_000 }))
    .addOption(outputOption("what to print", ["text", "json"]));
  withClusterOptions(withLimitOptions(command)).addHelpText("after", examples).action(run);
}

function parseScore(text: string): number {
  if (!/^\d+(\.\d+)?$/.test(text) || Number(text) > 100) throw new InputError("write a number from 0 to 100");
  return Number(text);
}

async function run(path: string, options: Options): Promise<void> {
  const object = await readRunnable(path, options);
  checkReportPaths(path, options);
  const kube = connect(options);
  const namespace = object.metadata?.namespace || (options.namespace ?? kube.namespace);
  await checkCluster(kube, namespace);

  // Listening starts first, so that a signal during the creation cannot leave the run behind.
  const signals = listenForSignals();
  const suffix = randomBytes(4).readUInt32BE().toString(36).padStart(5, "0").slice(-5);
  const created = await submit(kube, workflowFor(object, namespace, suffix), nameOfInput(path));
  const { show, notice, close } = displayOn(options.output === "json" ? process.stderr : process.stdout);
  notice(`Started the Workflow ${namespace}/${created.metadata?.name ?? ""}`);
  const { minScore, timeout: timeoutMs, patience: patienceMs } = options;
  const result = await follow(kube, created, { minScore, timeoutMs, patienceMs, signals, show, notice });

  const failures = writeReports(result, options);
  close(result);
  if (options.output === "json") console.log(JSON.stringify(result, undefined, 2));
  for (const failure of failures) console.error(`pillion: ${failure}`);
  process.exitCode = failures.length > 0 || isSilence(result) ? 2 : Number(result.verdict !== "Passed");
}
