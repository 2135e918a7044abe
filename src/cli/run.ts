import { randomBytes } from "node:crypto";
import { Option, type Command } from "commander";
import { InputError, messageOf } from "../api/errors.js";
import { isSilence } from "../client/run/course.js";
import { follow } from "../client/run/follow.js";
import { checkCluster, submit } from "../client/run/submit.js";
import { workflowFor } from "../client/run/workflow.js";
import { connect } from "../kube/client.js";
import { pageOf } from "../report/html/page.js";
import { junitOf } from "../report/junit.js";
import type { Result } from "../report/verdict.js";
import { nameOfInput } from "./common/input-file.js";
import { withLimitOptions, type LimitOptions } from "./common/limits.js";
import { durationOption, flagValue, namespaceName, withClusterOptions, type ClusterOptions } from "./common/options.js";
import { displayOn } from "./run-display.js";
import { checkReportPaths, readRunnable, writeReport } from "./run-files.js";

interface Options extends ClusterOptions, LimitOptions {
  namespace?: string;
  minScore?: number;
  junit?: string;
  html?: string;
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

/** npm and the like pass on a signal that the terminal has sent to us too. */
const echoMs = 200;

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
    .addOption(new Option("-o, --output <format>", "what to print").choices(["text", "json"]).default("text"));
  withClusterOptions(withLimitOptions(command)).addHelpText("after", examples).action(run);
}

function parseScore(text: string): number {
  if (!/^\d+(\.\d+)?$/.test(text) || Number(text) > 100) throw new InputError("write a number from 0 to 100");
  return Number(text);
}

async function run(path: string, options: Options): Promise<void> {
  const object = await readRunnable(path, options);
  checkReportPaths(path, { "--junit": options.junit, "--html": options.html });
  const kube = connect(options);
  const namespace = object.metadata?.namespace || (options.namespace ?? kube.namespace);
  await checkCluster(kube, namespace);

  // Listening starts first, so that a signal during the creation cannot leave the run behind.
  const signals = listen();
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

/** Gives a list that grows with each request to stop. */
function listen(): string[] {
  const signals: string[] = [];
  let last = -Infinity;
  const take = (name: string): void => {
    if (performance.now() - last >= echoMs) signals.push(name);
    last = performance.now();
  };
  // These abort too, but nobody is left to be impatient.
  const takeOnce = (name: string): void => {
    if (signals.length === 0) take(name);
  };
  process.on("SIGINT", take).on("SIGTERM", take).on("SIGHUP", takeOnce);
  // Other commands leave quietly when their reader does, which here would pass a run that nobody has judged.
  process.stdout.removeAllListeners("error");
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => takeOnce("a closed output"));
  return signals;
}

/** Gives what went wrong, since one report that fails must not cost the other, or the verdict. */
function writeReports(result: Result, { junit, html }: Options): string[] {
  const reports = [
    { flag: "--junit", path: junit, render: junitOf },
    { flag: "--html", path: html, render: pageOf },
  ];
  return reports.flatMap(({ flag, path, render }) => {
    try {
      if (path !== undefined) writeReport(flag, path, render(result));
      return [];
    } catch (error) {
      return [messageOf(error)];
    }
  });
}
