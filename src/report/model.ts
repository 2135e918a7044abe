// A run as every report sees it, and as `-o json` prints it. It is built from stored objects alone.
import { parseDuration } from "../api/duration.js";
import { InputError } from "../api/errors.js";
import { isObject } from "../api/json.js";
import { runOfLabel } from "../api/names.js";
import type { CheckGap, StatusCheck, TimelineBucket } from "../api/stored/status-check.js";
import type { ProbeStatus, StepStatus, Workflow, WorkflowState } from "../api/stored/workflow.js";

interface Bucket extends TimelineBucket {
  lengthMs: number;
}

/** What the StatusChecks of one probe or step have seen. */
export interface Requests {
  count: number;
  failures: number;
  meanLatencyMs: number;
  maxLatencyMs: number;
  lastFailure?: string;
  timeline: Bucket[];
  gaps: CheckGap[];
}

export interface Probe extends ProbeStatus {
  requests?: Requests;
}

export interface Step extends StepStatus {
  /** 0 for the entry. */
  depth: number;
  deadlineMs?: number;
  probes: Probe[];
  /** Of a StatusCheck step. */
  requests?: Requests;
}

export interface Run {
  namespace: string;
  name: string;
  /** The name that all runs of one file share. */
  runOf: string;
  /** `Pending` until a controller has taken it up. */
  state: WorkflowState | "Pending";
  resiliencyScore?: number;
  startTime: string;
  /** The time of the reading, where it has not ended. */
  endTime: string;
  steps: Step[];
}

/** `checks` are by name. One that is missing leaves its probe without `requests`. */
export function runOf(workflow: Workflow, checks: ReadonlyMap<string, StatusCheck>, now: number): Run {
  const { namespace = "", name = "", labels, creationTimestamp } = workflow.metadata ?? {};
  const { state = "Pending", resiliencyScore, startTime, endTime, steps = [] } = workflow.status ?? {};
  const deadlines = deadlinesOf(workflow);
  const depths = new Map<string | undefined, number>();
  const stepOf = (step: StepStatus): Step => {
    const depth = (depths.get(step.parent) ?? -1) + 1;
    depths.set(step.id, depth);
    return {
      ...step,
      depth,
      deadlineMs: deadlines.get(step.template),
      probes: (step.probes ?? []).map((probe) => ({ ...probe, requests: requestsOf(probe.checks ?? [], checks) })),
      requests: step.type === "StatusCheck" ? requestsOf([step.child ?? ""], checks) : undefined,
    };
  };
  const reading = new Date(now).toISOString();
  return {
    namespace,
    name,
    runOf: labels?.[runOfLabel] ?? name,
    state,
    resiliencyScore,
    startTime: startTime ?? creationTimestamp ?? reading,
    endTime: endTime ?? reading,
    steps: steps.map(stepOf),
  };
}

/** A spec that never passed admission may hold anything, and its workflow must still be shown. */
function deadlinesOf({ spec }: Workflow): Map<string, number> {
  const deadlines = new Map<string, number>();
  for (const { name, deadline } of Array.isArray(spec?.templates) ? spec.templates.filter(isObject) : []) {
    try {
      if (typeof name === "string" && typeof deadline === "string") deadlines.set(name, parseDuration(deadline));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return deadlines;
}

function requestsOf(names: string[], checks: ReadonlyMap<string, StatusCheck>): Requests | undefined {
  const statuses = names.flatMap((name) => checks.get(name)?.status ?? []);
  const timeline = statuses.flatMap(({ timeline = [], timelineStepMs = 1000 }) =>
    timeline.map((bucket) => ({ ...bucket, lengthMs: timelineStepMs })),
  );
  if (timeline.length === 0) return undefined;
  return {
    ...totalsOf(timeline),
    lastFailure: statuses.findLast(({ lastFailure }) => lastFailure)?.lastFailure?.message,
    timeline,
    gaps: statuses.flatMap(({ gaps = [] }) => gaps),
  };
}

export type Totals = Pick<Requests, "count" | "failures" | "meanLatencyMs" | "maxLatencyMs">;

export function totalsOf(parts: Totals[]): Totals {
  const sum = (of: (part: Totals) => number): number => parts.reduce((total, part) => total + of(part), 0);
  const count = sum((part) => part.count);
  return {
    count,
    failures: sum((part) => part.failures),
    meanLatencyMs: Math.round((sum((part) => part.meanLatencyMs * part.count) / count) * 10) / 10,
    maxLatencyMs: parts.reduce((most, part) => Math.max(most, part.maxLatencyMs), 0),
  };
}

/** One with no end has lasted as long as the run. */
export function elapsedMs({ startTime, endTime }: { startTime?: string; endTime?: string }, run: Run): number {
  return startTime === undefined ? 0 : Math.max(0, Date.parse(endTime ?? run.endTime) - Date.parse(startTime));
}

/** Serial and Parallel do nothing themselves, so their verdicts repeat their children's. */
export function isGroup({ type }: Step): boolean {
  return type === "Serial" || type === "Parallel";
}
