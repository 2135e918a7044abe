import type { Command } from "commander";
import { stopAll } from "../controller/stop/stop.js";
import { printOutcome, printSummary, stopOptionsOf, withStopFlags, type StopFlags } from "./common/stopping.js";

const examples = `
It needs no controller. Exits with 1 when it cannot confirm that a fault is off.

Examples:
  pillion stop --all
  pillion stop --all -o json`;

export function define(command: Command): void {
  withStopFlags(command).addHelpText("after", examples).action(run);
}

async function run(flags: StopFlags): Promise<void> {
  const outcome = await stopAll(await stopOptionsOf(flags));
  printOutcome(outcome, flags);
  printSummary(outcome, flags);
}
