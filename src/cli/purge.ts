import type { Command } from "commander";
import { installedResources, purge } from "../controller/stop/purge.js";
import { printOutcome, printSummary, stopOptionsOf, withStopFlags, type StopFlags } from "./common/stopping.js";

interface Flags extends StopFlags {
  ifController?: true;
}

const examples = `
It deletes Pillion's CRDs, and with them every experiment, Schedule, Workflow and
Selector. It needs no controller. When it cannot confirm that every fault is off,
it deletes nothing and exits with 1.

Example:
  pillion purge --all && kubectl delete -f manifests/controller/ --ignore-not-found`;

export function define(command: Command): void {
  withStopFlags(command)
    .option("--if-controller", "do nothing if Pillion's CRDs are not installed")
    .addHelpText("after", examples)
    .action(run);
}

async function run(flags: Flags): Promise<void> {
  const options = await stopOptionsOf(flags);
  const resources = await installedResources(options.client);
  const isSkipped = flags.ifController && resources.length === 0;
  const outcome = isSkipped
    ? { paused: [], ended: [], confirmedPods: 0, unconfirmed: [], deleted: [] }
    : await purge(resources, options);
  printOutcome(outcome, flags);
  if (isSkipped) console.error("Pillion's CRDs are not installed, so nothing was done.");
  else if (outcome.unconfirmed.length === 0) console.error("No fault and no experiment of Pillion's is left.");
  else if (outcome.deleted.length > 0)
    console.error("The CRDs are being deleted. See to the above, and run this again.");
  else {
    printSummary(outcome, flags);
    console.error("Nothing was deleted. See to what is unconfirmed, and run this again.");
  }
}
