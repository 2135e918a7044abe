import { setTimeout as sleep } from "node:timers/promises";
import { FaultError } from "../../client/errors.js";
import type { Agent, FamilyName, Fault, FaultOptions, FaultStatus } from "../../client/types.js";
import { isTerminal } from "../common/output.js";
import { describeProgress, describeStart } from "./text.js";

const signals = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const pollMs = 250;
/** A log gets a line only when the counts have changed, and no more often than this. */
const logLineMs = 1000;
const eraseLine = "\r\x1b[K";

/** Applies a fault and shows its hits until it ends, or until a signal asks for that. */
export async function watchFault(
  agent: Agent,
  options: FaultOptions<FamilyName> & { duration: string },
): Promise<{ status: FaultStatus; failure?: FaultError }> {
  // Listening starts first, so that a signal during Apply cannot leave the fault behind.
  const stop = stopSignal();
  try {
    const status = await agent.withFault(options, async (fault) => {
      console.error(describeStart(fault.applied, options.duration));
      await follow(fault, stop);
    });
    return { status };
  } catch (error) {
    if (error instanceof FaultError) return { status: error.status, failure: error };
    throw error;
  }
}

function stopSignal(): AbortSignal {
  const stopping = new AbortController();
  const stop = (): void => {
    stopping.abort();
    // A second signal ends the process at once.
    for (const signal of signals) process.off(signal, stop);
  };
  for (const signal of signals) process.on(signal, stop);
  // A reader that has gone away, such as `head`, counts as a signal.
  process.stderr.on("error", stop);
  return stopping.signal;
}

async function follow(fault: Fault, stop: AbortSignal): Promise<void> {
  const onTerminal = isTerminal(process.stderr);
  const show = onTerminal ? redraw : logChanges();
  try {
    for (let status = fault.applied; status.state === "active"; status = await fault.status()) {
      show(status);
      await sleep(pollMs);
      if (stop.aborted) return;
    }
  } finally {
    if (onTerminal) process.stderr.write(eraseLine);
  }
}

function redraw(status: FaultStatus): void {
  process.stderr.write(eraseLine + describeProgress(status));
}

function logChanges(): (status: FaultStatus) => void {
  let last = { matched: 0, at: -Infinity };
  return (status) => {
    if (status.matched === last.matched || performance.now() - last.at < logLineMs) return;
    last = { matched: status.matched, at: performance.now() };
    console.error(describeProgress(status));
  };
}
