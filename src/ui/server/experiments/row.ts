// What the page shows of an experiment or a Schedule. It reads no clock and makes no call.
import { isPaused, type Experiment, type ExperimentState } from "../../../api/stored/experiment.js";
import type { Schedule } from "../../../api/stored/schedule.js";
import type { KubeObject } from "../../../api/kubernetes.js";
import { annotation } from "../../../api/names.js";
import { ownerOf } from "../../../controller/common/children.js";

/** The controller's own states, and those of a change that it has yet to answer. */
export type State = ExperimentState | "Pending" | "Pausing" | "Resuming" | "Deleting";

export interface Row {
  kind: string;
  namespace: string;
  name: string;
  uid: string;
  created: string;
  state: State;
  /** Which of the two would have an effect. A child that its parent has paused would be paused again. */
  offers?: "pause" | "resume";
  owner?: { kind: string; name: string };
  hits?: number;
  problems: { reason: string; message: string; target?: string; count?: number }[];
}

export interface ExperimentRow extends Row {
  action?: string;
  targets?: number;
  injected?: number;
  endTime?: string;
}

export interface ScheduleRow extends Row {
  line?: string;
  timeZone?: string;
  type?: string;
  runs: number;
  lastTime?: string;
  nextTime?: string;
  lastSkip?: { reason: string; message: string; to: string };
}

const text = (value: unknown): string | undefined => (typeof value === "string" ? value : undefined);

export function experimentRow(kind: string, experiment: Experiment): ExperimentRow {
  const { targets, injected, hits, endTime, problems = [] } = experiment.status ?? {};
  return {
    ...common(kind, experiment),
    action: text(experiment.spec?.action),
    targets,
    injected,
    hits,
    endTime,
    problems,
  };
}

export function scheduleRow(schedule: Schedule): ScheduleRow {
  const { spec = {}, status = {} } = schedule;
  return {
    ...common("Schedule", schedule),
    line: text(spec.schedule),
    timeZone: text(spec.timeZone),
    type: text(spec.type),
    runs: status.runs ?? 0,
    hits: status.hits,
    lastTime: status.time,
    nextTime: status.nextTime,
    lastSkip: status.skips?.at(-1),
    problems: [status.problem, status.overdue].filter((problem) => problem !== undefined),
  };
}

type Driven = KubeObject & { status?: { state?: ExperimentState } };

function common(kind: string, object: Driven): Omit<Row, "problems"> {
  const { namespace = "", name = "", uid = "", creationTimestamp: created = "", annotations } = object.metadata ?? {};
  const state = stateOf(object);
  const parent = ownerOf(object);
  const isOver = state === "Finished" || state === "Deleting";
  const undo = annotations?.[annotation.pausedBy] === undefined ? "resume" : undefined;
  const offers = isOver ? undefined : isPaused(object) ? undo : "pause";
  return {
    kind,
    namespace,
    name,
    uid,
    created,
    state,
    offers,
    owner: parent && { kind: parent.kind, name: parent.name },
  };
}

function stateOf(object: Driven): State {
  const state = object.status?.state;
  if (object.metadata?.deletionTimestamp) return "Deleting";
  if (state === "Finished" || state === "Recovering") return state;
  if (isPaused(object)) return state === "Paused" ? state : "Pausing";
  return state === "Paused" ? "Resuming" : (state ?? "Pending");
}

/** The unfinished first, and then the newest. A pause moves no row. */
export function inOrder<T extends Row>(rows: T[]): T[] {
  const compare = (a: string, b: string): number => Number(a > b) - Number(a < b);
  const rank = ({ state }: Row): number => Number(state === "Finished");
  return rows.sort(
    (a, b) => rank(a) - rank(b) || compare(b.created, a.created) || compare(a.name + a.uid, b.name + b.uid),
  );
}
