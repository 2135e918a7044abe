// The Events that a change of status gives.
import type { ScheduleStatus } from "../../api/stored/schedule.js";
import { normal, type Line } from "../common/story.js";
import type { Plan } from "./plan.js";

export function* storyOf(before: ScheduleStatus, { status, skipped }: Plan): Generator<Line> {
  const { state, lastRun, time, problem } = status;
  if (before.state === "Paused" && (state === "Waiting" || state === "Running")) yield normal("Resumed", "resumed");
  for (const { reason, message } of skipped) {
    const type = reason === "Missed" || reason === "ApiRefused" ? "Warning" : "Normal";
    // It names no time, so that repeats share one Event.
    yield { type, reason: "Skipped", message: `${reason}: ${message}` };
  }
  if (lastRun !== before.lastRun) yield normal("Spawned", `made ${lastRun} for ${time}`);
  if (problem?.reason === "InvalidSpec" && problem.message !== before.problem?.message) {
    yield { type: "Warning", ...problem };
  }
  if (state === before.state) return;
  if (state === "Paused") yield normal("Paused", "starts nothing, and pauses its runs");
  if (state === "Finished") yield normal("Finished", "has ended, and every fault is off");
}
