// A Workflow as the dashboard shows it, by the reports' own model.
import { isEnded, isPaused } from "../../../api/stored/experiment.js";
import { annotation, runOfLabel } from "../../../api/names.js";
import type { StatusCheck } from "../../../api/stored/status-check.js";
import type { Workflow, WorkflowStatus } from "../../../api/stored/workflow.js";
import { ownerOf } from "../../../controller/common/children.js";
import { figuresOf } from "../../../report/figures.js";
import { elapsedMs, runOf, type Run } from "../../../report/model.js";
import { legendOf, plotOf } from "../../../report/plot.js";
import { rowsOf, type Row } from "../../../report/rows.js";
import type { SvgNode } from "../../../report/svg.js";
import { timelineOf } from "../../../report/timeline.js";
import { seconds } from "../../../report/words.js";

export interface Summary extends Pick<WorkflowStatus, "verdict" | "reason" | "message" | "progress"> {
  namespace: string;
  name: string;
  uid: string;
  state: Run["state"];
  score?: number;
  startTime: string;
  /** What its runs have in common. */
  series?: { kind: "Schedule" | "file"; name: string };
  /** What has been asked for. `state` follows once the controller has acted. */
  asked?: "delete" | "abort" | "pause";
  /** The kind of the parent that paused it, and would pause it again. */
  pausedBy?: string;
}

export interface StepRow extends Omit<Row, "step"> {
  isProbe: boolean;
  time?: string;
  weight?: number;
  percentage?: number;
}

export interface Detail extends Summary {
  figures: Record<string, string>;
  rows: StepRow[];
  /** Absent while there is nothing to plot. */
  timeline?: ReturnType<typeof legendOf> & { plot: SvgNode; lanePage: number; lanePages: number };
}

/** What fits on a screen together. */
const most = { faultRows: 12, lanes: 6 };

export function summaryOf(workflow: Workflow): Summary {
  const { namespace = "", name = "", uid = "", creationTimestamp = "", annotations } = workflow.metadata ?? {};
  const { state = "Pending", verdict, reason, message, progress, resiliencyScore, startTime } = workflow.status ?? {};
  return {
    ...{ namespace, name, uid, verdict, reason, message, progress },
    state,
    score: resiliencyScore,
    startTime: startTime ?? creationTimestamp,
    series: seriesOf(workflow),
    asked: askedOf(workflow),
    pausedBy: annotations?.[annotation.pausedBy],
  };
}

function seriesOf(workflow: Workflow): Summary["series"] {
  const owner = ownerOf(workflow);
  if (owner?.kind === "Schedule") return { kind: "Schedule", name: owner.name };
  const name = workflow.metadata?.labels?.[runOfLabel];
  return name ? { kind: "file", name } : undefined;
}

function askedOf(workflow: Workflow): Summary["asked"] {
  if (workflow.metadata?.deletionTimestamp) return "delete";
  if (workflow.status?.state === "Finished") return undefined;
  if (isEnded(workflow) || workflow.metadata?.annotations?.[annotation.abort] === "true") return "abort";
  return isPaused(workflow) ? "pause" : undefined;
}

export function newestFirst(a: Summary, b: Summary): number {
  return Date.parse(b.startTime) - Date.parse(a.startTime) || a.name.localeCompare(b.name);
}

/** The runs of its series around this one, oldest first: mostly earlier ones, and a few later ones to move on to. */
export function seriesAround({ uid, series }: Summary, all: Summary[], length = 20): Summary[] {
  if (!series) return [];
  const runs = all
    .filter((run) => run.series?.kind === series.kind && run.series.name === series.name)
    .sort(newestFirst);
  const from = Math.max(0, Math.min(runs.findIndex((run) => run.uid === uid) - 4, runs.length - length));
  return runs.slice(from, from + length).reverse();
}

export function detailOf(workflow: Workflow, checks: StatusCheck[], wantedPage: number, now: number): Detail {
  const run = runOf(workflow, new Map(checks.map((check) => [check.metadata?.name ?? "", check])), now);
  const timeline = timelineOf(run);
  const { faults, lanes } = timeline;
  const lanePages = Math.max(1, Math.ceil(lanes.length / most.lanes));
  const lanePage = Math.min(wantedPage, lanePages - 1);
  const from = lanePage * most.lanes;
  const failingFirst = lanes.toSorted((a, b) => Math.sign(b.failures) - Math.sign(a.failures));
  const shown = { ...timeline, lanes: lanes.length > most.lanes ? failingFirst.slice(from, from + most.lanes) : lanes };
  return {
    ...summaryOf(workflow),
    figures: figuresOf(run, timeline),
    rows: rowsOf(run).map(({ step, ...row }) => ({
      ...row,
      isProbe: !step,
      time: step?.startTime && seconds(elapsedMs(step, run)),
      weight: step?.weight,
      percentage: step?.probeSuccessPercentage,
    })),
    ...(faults.length + lanes.length > 0 && {
      timeline: {
        ...legendOf(shown),
        plot: plotOf(shown, most.faultRows),
        lanePage,
        lanePages,
      },
    }),
  };
}
