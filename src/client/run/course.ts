// When to abort a run, and when to stop waiting for it. It does nothing, and reads no clock.
import type { Workflow } from "../../api/stored/workflow.js";
import type { Cut } from "../../report/verdict.js";
import { seconds } from "../../report/words.js";

export interface Waits {
  /** 0: none. */
  timeoutMs: number;
  patienceMs: number;
}

/** Its time, like all here, counts from the Workflow's creation. */
export type Dated = Cut & { at: number };

export interface Situation {
  now: number;
  workflow: Workflow;
  isGone: boolean;
  /** The signals so far. */
  signals: { name: string; at: number }[];
  /** Why the run cannot be seen to go on. */
  silence?: Dated;
  cut?: Dated;
  isAbortStored: boolean;
  /** Why the last try to store it failed. */
  abortFailure?: string;
}

/** How long a command that is leaving waits for its abort to be stored. */
const lastCallMs = 1000;

/** The first reason stands. */
export function cutOf(
  { now, workflow, isGone, signals: [signal], silence, cut }: Situation,
  waits: Waits,
): Dated | undefined {
  if (cut) return cut;
  const because = (reason: Cut["reason"], message: string): Dated => ({ reason, message, at: now });
  if (isGone || workflow.metadata?.deletionTimestamp)
    return because("Deleted", "the Workflow was deleted while it ran");
  if (signal) return because("Interrupted", `stopped by ${signal.name}`);
  if (waits.timeoutMs > 0 && now >= waits.timeoutMs) {
    return because("TimedOut", `it took longer than --timeout, ${seconds(waits.timeoutMs)}`);
  }
  if (silence && now - silence.at >= waits.patienceMs) {
    return because(silence.reason, `gave up after ${seconds(waits.patienceMs)}: ${silence.message}`);
  }
  return undefined;
}

export function shouldLeave({ now, workflow, isGone, signals, cut, isAbortStored }: Situation, waits: Waits): boolean {
  if (workflow.status?.state === "Finished" || isGone) return true;
  if (!cut) return false;
  const leaveAt = Math.min(cut.at + (isSilence(cut) ? 0 : waits.patienceMs), signals[1]?.at ?? Infinity);
  return now >= leaveAt + (isAbortStored ? 0 : lastCallMs);
}

/** The run says nothing of the application: the cluster has let it down. */
export function isSilence({ reason }: { reason?: string }): boolean {
  return reason === "NoController" || reason === "ClusterLost";
}
