// What a timeline plots, in milliseconds from the run's start. It knows nothing of how that is drawn.
import { elapsedMs, totalsOf, type Requests, type Run, type Step, type Totals } from "./model.js";

export interface Span {
  from: number;
  to: number;
}

export interface FaultSpan extends Span {
  step: Step;
}

export type Point = Span & Totals;

/** The probes or checks of one name, so that one which watches several faults reads as one line on one scale. */
export interface TimelineLane extends Totals {
  name: string;
  /** Stretches of unbroken watching. */
  stretches: Point[][];
  /** When no controller led. */
  gaps: Span[];
  /** The top of its scale. */
  ceilingMs: number;
}

export interface Timeline {
  lengthMs: number;
  ticks: number[];
  faults: FaultSpan[];
  lanes: TimelineLane[];
}

const tickSeconds = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200];
const mostTicks = 10;

export function timelineOf(run: Run): Timeline {
  const lengthMs = Math.max(1000, elapsedMs(run, run));
  const start = Date.parse(run.startTime);
  const within = (ms: number): number => Math.min(Math.max(ms - start, 0), lengthMs);
  const spanOf: SpanOf = (from, to) => ({ from: within(from), to: within(to) });
  const faults = run.steps.flatMap((step) => {
    const { faultStartTime, faultEndTime = step.endTime ?? run.endTime } = step;
    return faultStartTime ? [{ step, ...spanOf(Date.parse(faultStartTime), Date.parse(faultEndTime)) }] : [];
  });
  const lanes = [...requestsByName(run)].map(([name, requests]) => laneOf(name, requests, spanOf));
  const least = lengthMs / 1000 / mostTicks;
  const tickMs = 1000 * (tickSeconds.find((step) => step >= least) ?? Math.ceil(least / 86_400) * 86_400);
  const ticks = Array.from({ length: Math.floor(lengthMs / tickMs) + 1 }, (_, index) => index * tickMs);
  return { lengthMs, ticks, faults, lanes };
}

type SpanOf = (from: number, to: number) => Span;

function requestsByName({ steps }: Run): Map<string, Requests[]> {
  const byName = new Map<string, Requests[]>();
  for (const { name, requests } of steps.flatMap((step) => [{ ...step, name: step.template }, ...step.probes])) {
    if (requests) byName.set(name, [...(byName.get(name) ?? []), requests]);
  }
  return byName;
}

function laneOf(name: string, all: Requests[], spanOf: SpanOf): TimelineLane {
  const totals = totalsOf(all);
  return {
    name,
    ...totals,
    stretches: all.flatMap((requests) => stretchesOf(requests, spanOf)),
    gaps: all.flatMap(({ gaps }) => gaps.map(({ from, to }) => spanOf(Date.parse(from), Date.parse(to)))),
    ceilingMs: roundedUp(totals.maxLatencyMs),
  };
}

/** No line is drawn across a silence that a slow answer does not explain. */
function stretchesOf({ timeline }: Requests, spanOf: SpanOf): Point[][] {
  const stretches: Point[][] = [];
  let reach = -Infinity;
  for (const { time, lengthMs, ...totals } of timeline) {
    const from = Date.parse(time);
    if (from > reach) stretches.push([]);
    stretches.at(-1)?.push({ ...spanOf(from, from + lengthMs), ...totals });
    reach = from + 2 * lengthMs + totals.maxLatencyMs;
  }
  return stretches;
}

/** At least 10, so that jitter in a healthy service does not look like an event. */
function roundedUp(ms: number): number {
  const power = 10 ** Math.floor(Math.log10(Math.max(ms, 10)));
  return power * ([1, 1.2, 2, 2.4, 3, 4, 6, 8].find((factor) => factor * power >= ms) ?? 10);
}
