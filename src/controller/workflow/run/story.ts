// The Events that tell the difference between two saved statuses.
import type { StepStatus, WorkflowStatus } from "../../../api/stored/workflow.js";
import { counted } from "../../../report/words.js";
import { normal, warning, type Line } from "../../common/story.js";

/** For one write. A run of a thousand failing steps would crowd out every other object's Events. */
const mostSteps = 10;

export function* storyOf(old: WorkflowStatus, status: WorkflowStatus): Generator<Line> {
  const { state, steps = [], verdict, reason, message, resiliencyScore } = status;
  if (!old.state && steps.length > 0) yield normal("Started", `the workflow has ${counted(steps.length, "step")}`);
  if (state === "Paused" && old.state !== "Paused") yield normal("Paused", "no step starts, and faults are paused");
  if (state === "Running" && old.state === "Paused") yield normal("Resumed", "the pause is lifted");

  const isNews = (step: StepStatus, at: number): boolean =>
    step.state === "Finished" && old.steps?.[at]?.state !== "Finished" && step.message !== undefined;
  const troubled = steps.filter((step, at) => isNews(step, at) && step.message !== message).slice(0, mostSteps);
  for (const step of troubled) yield warning(step.reason, `step ${step.template}: ${step.message ?? ""}`);

  if (state === "Recovering" && reason && !old.reason) yield warning(reason, message);
  if (state !== "Finished") return;
  const score = resiliencyScore === undefined ? "there is no score" : `the resiliency score is ${resiliencyScore}`;
  yield verdict === "Passed" ? normal("Passed", score) : warning("Failed", `${message ?? ""}; ${score}`);
}
