// What a stored Schedule asks for.
import type { Schedule } from "../../api/stored/schedule.js";
import { check, problemOf, type Checked } from "../../api/schema.js";
import { untilOf } from "../../api/stored/until.js";
import { ticksOf, type CronLine } from "./cron.js";
import { storedSpec } from "./spec.js";
import type { Ticks } from "./zone.js";

export interface Terms {
  line: CronLine;
  next: Ticks;
  type: string;
  allowsOverlap: boolean;
  /** How late a tick may start. */
  deadlineMs: number;
  historyLimit: number;
  /** When it ends by itself. */
  until: number;
}

export function termsOf(schedule: Schedule): Checked<Terms> {
  const spec = check(storedSpec, schedule.spec, "spec");
  if (spec.problems) return spec;
  const until = untilOf(schedule);
  if (until.problems) return { problems: until.problems.map(problemOf) };
  const { timeZone, type, concurrencyPolicy, startingDeadlineSeconds = 0, historyLimit } = spec.value;
  const line = { schedule: spec.value.schedule, ...(timeZone && { timeZone }) };
  return {
    value: {
      line,
      next: ticksOf(line, createdAt(schedule)),
      type,
      allowsOverlap: concurrencyPolicy === "Allow",
      deadlineMs: startingDeadlineSeconds * 1000 || Infinity,
      historyLimit,
      until: until.value,
    },
  };
}

export function createdAt({ metadata }: Schedule): number {
  return Date.parse(metadata?.creationTimestamp ?? "");
}
