// The experiment or the Schedule of a scored step.
import { isPaused, type ExperimentStatus } from "../../../api/stored/experiment.js";
import type { JsonObject } from "../../../api/json.js";
import type { KubeObject } from "../../../api/kubernetes.js";
import { annotation, finalizer } from "../../../api/names.js";
import type { ScheduleStatus } from "../../../api/stored/schedule.js";
import { timeText } from "../../../api/time.js";
import { childOf, isPausedBy } from "../../common/children.js";
import { fieldOfKind } from "../../common/embedded.js";
import { isOneShot } from "../spec/endings.js";
import { isCutShort } from "./marks.js";
import { deadlineOf, durationOf, endingAt, followOwn } from "./child.js";
import type { Outcome } from "./outcome.js";
import type { Pass } from "./pass.js";
import { isAborted, type Inherited } from "./scene.js";
import type { Node } from "./tree.js";

/** The two statuses agree wherever they share a field. */
type Child = KubeObject & { status?: ExperimentStatus & ScheduleStatus };

/** How long a one-shot waits for a target when its step does not say. By itself it would wait for a day. */
const oneShotPatienceMs = 30_000;

/** Whether it is off for good. The step then has a `reason`, unless the fault did its whole work. */
export function followFault(node: Node, pass: Pass, inherited: Inherited, isDue: boolean): boolean {
  const step = pass.step(node);
  if (step.faultEndTime ?? step.reason) return true;
  const kind = node.template.templateType;
  const deadline = deadlineOf(node, pass, inherited);
  const sight = followOwn<Child>(pass, node, inherited, {
    kind,
    isDue: isDue && !inherited.stop,
    ending: endingAt(deadline, pass, inherited),
    make: () => made(node, pass, inherited, deadline),
  });
  if (sight.object) observe(node, pass, inherited, sight.object);
  if (sight.is === "live" && !inherited.stop) passPauseOn(pass, sight.object);
  if (sight.is === "live" || sight.is === "coming" || (sight.is === "absent" && !inherited.stop)) return false;

  const { faultStartTime, wasPaused } = pass.step(node);
  const cause = sight.is === "broken" && inherited.stop?.reason !== "Deleted" ? sight : inherited.stop;
  const { reason, message } = sight.is === "done" ? outcomeOf(sight.object, inherited, wasPaused) : (cause ?? {});
  pass.update(node, { reason, message, faultEndTime: faultStartTime && timeText(inherited.now) });
  return true;
}

/** It ends by the deadline of its own accord, so that the fault does too, with or without a controller. */
function made(node: Node, pass: Pass, { now }: Inherited, deadline: number): KubeObject {
  const { workflow, maxDurationMs } = pass.scene;
  const { template, written, name, deadlineMs } = node;
  const kind = template.templateType;
  const own = written[fieldOfKind(kind)] as JsonObject;
  if (kind === "Schedule") {
    return childOf(workflow, { kind, name, spec: own, annotations: { [annotation.until]: timeText(deadline) } });
  }
  const longestMs = isOneShot(template) && deadlineMs === Infinity ? oneShotPatienceMs : Infinity;
  const duration = durationOf(Math.min(deadline - now, longestMs, maxDurationMs));
  const { metadata, ...child } = childOf(workflow, { kind, name, spec: { ...own, duration } });
  // This spares the experiment its first write.
  return { ...child, metadata: { ...metadata, finalizers: [finalizer] } };
}

function observe(node: Node, pass: Pass, { now }: Inherited, child: Child): void {
  const step = pass.step(node);
  const { state, hits, injectedCount, targets } = child.status ?? {};
  const hasBeenOn = Boolean(injectedCount) || state === "Running";
  const faultStartTime = step.faultStartTime ?? (hasBeenOn ? timeText(now) : undefined);
  // A pause only delays a one-shot.
  const wasPaused = step.wasPaused ?? ((isPaused(child) && !isOneShot(node.template)) || undefined);
  pass.mustSave ||= wasPaused !== step.wasPaused;
  pass.update(node, { hits, injectedCount, targets, faultStartTime, wasPaused, message: troubleOf(child) });
}

function passPauseOn(pass: Pass, object: Child): void {
  if (pass.isPaused && !isPaused(object)) pass.actions.push({ do: "pause", object });
  if (!pass.isPaused && isPausedBy("Workflow", object)) pass.actions.push({ do: "resume", object });
}

function troubleOf(child: Child): string | undefined {
  const problem = child.status?.problems?.[0] ?? child.status?.problem;
  return problem && `${problem.reason}: ${problem.message}`;
}

function outcomeOf(child: Child, inherited: Inherited, wasPaused = false): Outcome {
  const { hits, injectedCount = 0 } = child.status ?? {};
  const trouble = troubleOf(child);
  if (trouble?.startsWith("InvalidSpec")) return { reason: "CannotStart", message: trouble };
  if (isCutShort(child)) {
    if (inherited.stop && isAborted(inherited)) return inherited.stop;
    return { reason: "EndedEarly", message: "its fault was ended before its time" };
  }
  if (wasPaused) return { reason: "Paused", message: "its fault was paused for part of its time" };
  if (hits) return {};
  const guess =
    hits === undefined && injectedCount > 0
      ? "its fault was on, but its hits were not counted; see the experiment's Events"
      : "no run of its schedule hit anything; check that a tick is due";
  return { reason: "NoHits", message: trouble?.replace(/^NoHits: /, "") ?? guess };
}
