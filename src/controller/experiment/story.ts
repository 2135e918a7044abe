// The Events that lead from one saved status to the next. There is never one for each target.
import type { ExperimentStatus } from "../../api/stored/experiment.js";
import { counted } from "../../report/words.js";
import { isTrue } from "../common/status.js";
import { normal, warning, type Line } from "../common/story.js";
import type { Intent } from "./terms.js";

const stops: Partial<Record<Intent, string>> = {
  Paused: "the experiment is paused",
  TimeUp: "the duration is over",
  Deleted: "the experiment is being deleted",
};

export function* storyOf(before: ExperimentStatus, after: ExperimentStatus, intent: Intent): Generator<Line> {
  const became = (type: string): boolean => isTrue(after, type) && !isTrue(before, type);
  const [was, is] = [before.experiment?.desiredPhase, after.experiment?.desiredPhase];
  const hits = after.hits === undefined ? "" : `, with ${counted(after.hits, "hit")}`;

  if (was === "Stop" && is === "Run") yield normal("Resumed", "the experiment is resumed");
  const targets = counted(after.targets ?? 0, "target");
  if (became("AllInjected")) yield normal("Applied", `the fault was applied to ${targets}`);
  else if (after.injected && !before.injectedCount) {
    yield normal("Started", `the fault is on ${after.injected} of ${targets}`);
  }
  if (was !== "Stop" && is === "Stop" && stops[intent]) yield normal(intent, stops[intent]);
  if (became("AllRecovered") && after.injectedCount) yield normal("Recovered", `every target is recovered${hits}`);
  for (const { reason, message, target, count = 1 } of after.problems ?? []) {
    if (before.problems?.some((old) => old.reason === reason)) continue;
    const others = count > 1 ? ` (and ${counted(count - 1, "other target")})` : "";
    yield warning(reason, target ? `${target}${others}: ${message}` : message);
  }
  for (const message of after.warnings ?? []) {
    if (!before.warnings?.includes(message)) yield warning("LimitedReach", message);
  }
  if (after.state === "Finished" && before.state !== "Finished") {
    yield normal("Finished", `the experiment has finished${hits}`);
  }
}
