// Runs the pure plan to its end, with children that do at once what it asks.
import { pauseMarks, resumeMarks } from "../../../../../src/controller/common/children.js";
import { endMarks } from "../../../../../src/controller/workflow/plan/marks.js";
import { pendingSteps, plan } from "../../../../../src/controller/workflow/plan/plan.js";
import { statusOf } from "../../../../../src/controller/workflow/plan/status.js";
import { termsOf } from "../../../../../src/controller/workflow/run/terms.js";
import { epoch } from "../../../experiment/support/time.js";
import { conclude, isOn, isRefused, nextStatus } from "./children.js";
import { workflowOf } from "./templates.js";

const tickMs = 250;

/** `at` maps a second to what someone does then. Times in the result are seconds from the start. */
export function play(templates, { at = {}, isOptedIn = true, seconds = 300 } = {}) {
  const workflow = workflowOf(templates);
  const { nodes, refusal } = termsOf(workflow);
  if (refusal) throw new Error(refusal.message);
  const [children, attempts, taskResults] = [new Map(), new Map(), new Map()];
  const scene = { workflow, nodes, children, attempts, taskResults, isOptedIn, maxDurationMs: 86_400_000 };
  let [steps, abort, now] = [pendingSteps(nodes), undefined, epoch];
  const childOf = (template) => children.get(steps.find((step) => step.template === template).child);

  function perform({ do: verb, object, isPlanned, node, exitCode }) {
    const { metadata } = object;
    const time = new Date(now).toISOString();
    if (verb === "create" && isRefused(object)) attempts.set(metadata.name, { refusal: "admission said no" });
    else if (verb === "create")
      children.set(metadata.name, { ...object, metadata: { ...metadata, creationTimestamp: time } });
    else if (verb === "conclude") taskResults.set(metadata.name, conclude(object, node.template, exitCode));
    else if (object.kind === "Pod") metadata.deletionTimestamp = time;
    else if (verb === "resume") for (const key in resumeMarks) delete metadata.annotations[key];
    else Object.assign(metadata.annotations, verb === "end" ? endMarks(isPlanned) : pauseMarks("Workflow"));
  }

  for (; steps[0].state === "Pending" || steps[0].state === "Running"; now += tickMs) {
    if (now - epoch > seconds * 1000) throw new Error(`it does not end: ${JSON.stringify(steps)}`);
    at[(now - epoch) / 1000]?.({ workflow, childOf, children, steps });
    const all = [...children.values()];
    const isAnyFaultOn = all.some(isOn);
    for (const child of all) child.status = nextStatus(child, now, isAnyFaultOn);
    for (let actions; actions?.length !== 0; actions.forEach(perform)) {
      ({ steps, abort, actions } = plan({ ...scene, steps, abort, now, held: [...children.values()] }));
    }
  }

  const secondsOf = (time) => time && (Date.parse(time) - epoch) / 1000;
  const timed = steps.map((step) => ({ ...step, from: secondsOf(step.startTime), to: secondsOf(step.endTime) }));
  return {
    ...statusOf({ workflow, steps, abort, now, hasLiveChild: false }),
    of: Object.fromEntries(timed.map((step) => [step.template, step])),
    children: [...children.values()],
    childOf,
  };
}

export const annotate =
  (key, value) =>
  ({ workflow }) =>
    (workflow.metadata.annotations[key] = value);
export const abort = annotate("workflow.chaos-mesh.org/abort", "true");
export const pause = annotate("experiment.chaos-mesh.org/pause", "true");
export const resume = annotate("experiment.chaos-mesh.org/pause", undefined);
