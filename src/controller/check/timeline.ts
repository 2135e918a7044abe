// The results of a whole run in a bounded list, for plots.
import type { TimelineBucket } from "../../api/stored/status-check.js";
import { timeText } from "../../api/time.js";

/** Enough for the width of a chart, in about 24 kB. */
export const mostBuckets = 200;

interface Timeline {
  timeline: TimelineBucket[];
  timelineStepMs: number;
}

/** Steps are counted from `origin`, so two neighbours make exactly one step of twice the length. */
export function withBucket(
  { timeline, timelineStepMs: stepMs }: Timeline,
  added: TimelineBucket,
  origin: number,
): Timeline {
  let buckets = append([...timeline], added, origin, stepMs);
  while (buckets.length > mostBuckets) {
    const longer = (stepMs *= 2);
    buckets = buckets.reduce<TimelineBucket[]>((list, bucket) => append(list, bucket, origin, longer), []);
  }
  return { timeline: buckets, timelineStepMs: stepMs };
}

function append(list: TimelineBucket[], bucket: TimelineBucket, origin: number, stepMs: number): TimelineBucket[] {
  const start = origin + Math.floor((Date.parse(bucket.time) - origin) / stepMs) * stepMs;
  const last = list.at(-1);
  // A new leader's clock may be behind the last one's.
  if (last && Date.parse(last.time) >= start) list[list.length - 1] = merged(last, bucket);
  else settled(list).push({ ...bucket, time: timeText(start) });
  return list;
}

export const rounded = (ms: number): number => Math.round(ms * 10) / 10;

/** Rounds the last mean, in place. Rounding it at each result would make it drift. */
export function settled(list: TimelineBucket[]): TimelineBucket[] {
  const last = list.pop();
  if (last) list.push({ ...last, meanLatencyMs: rounded(last.meanLatencyMs) });
  return list;
}

function merged(a: TimelineBucket, b: TimelineBucket): TimelineBucket {
  const count = a.count + b.count;
  return {
    time: a.time,
    count,
    failures: a.failures + b.failures,
    meanLatencyMs: (a.meanLatencyMs * a.count + b.meanLatencyMs * b.count) / count,
    maxLatencyMs: Math.max(a.maxLatencyMs, b.maxLatencyMs),
  };
}
