// What `pillion stop` and `pillion purge` share.
import type { Command } from "commander";
import { defaultStopTimeoutMs, prepareStop, resumeCommands, rowsOf, summaryOf } from "../../client/stop.js";
import type { StopOutcome } from "../../controller/stop/outcome.js";
import type { StopOptions } from "../../controller/stop/stop.js";
import { connect } from "../../kube/client.js";
import { Commands } from "../../kube/commands.js";
import { durationOption, outputOption, withClusterOptions, type ClusterOptions } from "./options.js";
import { formatTable, printAimed } from "./output.js";

export interface StopFlags extends ClusterOptions {
  timeout: number;
  output: "table" | "json";
}

export function withStopFlags(command: Command): Command {
  const timeout = "how long a running controller may take to answer the pause";
  command
    .requiredOption("--all", "every Schedule, Workflow, experiment and fault, in all namespaces")
    .addOption(durationOption("--timeout", timeout, { least: "0s", most: "1h", defaultMs: defaultStopTimeoutMs }))
    .addOption(outputOption("how to print", ["table", "json"]));
  return withClusterOptions(command);
}

export async function stopOptionsOf(flags: StopFlags): Promise<StopOptions> {
  return { ...(await prepareStop(connect(flags), flags.timeout)), onProgress: console.error };
}

/** Prints the result, and sets the exit code. */
export function printOutcome(outcome: StopOutcome, flags: StopFlags): void {
  const rows = rowsOf(outcome);
  printAimed(flags, outcome, rows.length > 0 ? formatTable(["RESULT", "OBJECT", "DETAIL"], rows) : "");
  if (outcome.unconfirmed.length > 0) process.exitCode = 1;
}

export function printSummary(outcome: StopOutcome, flags: StopFlags): void {
  console.error(summaryOf(outcome));
  const resume = resumeCommands(outcome.paused, new Commands(flags));
  if (resume.length > 0) console.error(["To resume:", ...resume].join("\n  "));
}
