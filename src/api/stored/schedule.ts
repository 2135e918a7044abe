// A Schedule as it is stored. The names that Chaos Mesh has, `active` and `time`, keep their meaning.
import type { JsonObject } from "../json.js";
import type { KubeObject } from "../kubernetes.js";
import type { TickReason } from "../reasons.js";

export interface Schedule extends KubeObject {
  /** As its author wrote it. */
  spec?: JsonObject;
  status?: ScheduleStatus;
}

/** `Running`: one of its runs has not finished. `Finished` alone is final: every fault is off, and none will start. */
export type ScheduleState = "Waiting" | "Running" | "Paused" | "Recovering" | "Finished";

export interface RunCounts {
  /** How many targets have had the fault. */
  injectedCount?: number;
  /** Absent until there is a count. */
  hits?: number;
}

/** The object that a tick has made, and how much of the Schedule's counts is its own. */
export interface RunReference extends RunCounts {
  apiVersion: string;
  kind: string;
  namespace: string;
  name: string;
}

/** Why a tick has not started a run. */
export interface Hindrance {
  reason: TickReason;
  message: string;
}

/** The ticks from one time to another, both included, which started no run and never will. */
export interface SkippedTicks extends Hindrance {
  from: string;
  to: string;
}

/** The counts are over all runs, those under way and those since pruned included. */
export interface ScheduleStatus extends RunCounts {
  state?: ScheduleState;
  /** The runs that have not finished. */
  active?: RunReference[];
  /** The tick of the last run. */
  time?: string;
  /** That run's name. */
  lastRun?: string;
  /** The next tick. Absent while it is paused, and once it has ended. */
  nextTime?: string;
  /** A tick that is due, and will start as soon as it can. */
  overdue?: Hindrance & { time: string };
  /** The latest, oldest first. */
  skips?: SkippedTicks[];
  /** What is wrong with the spec, the last tick or the last run. */
  problem?: { reason: string; message: string };
  /** How many it has started. */
  runs?: number;
  /** Every tick of this line up to `time` has been run or skipped. */
  settled?: { time: string; schedule: string; timeZone?: string };
}

/** It will start no more runs. */
export function startsNoMore(state: ScheduleState | undefined): boolean {
  return state === "Recovering" || state === "Finished";
}
