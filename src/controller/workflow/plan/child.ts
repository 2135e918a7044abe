// One child of a step: makes it once, and tells what has become of it.
import { formatDuration } from "../../../api/duration.js";
import { isEnded } from "../../../api/stored/experiment.js";
import type { KubeObject } from "../../../api/kubernetes.js";
import { isLabelValue } from "../../../api/labels.js";
import { recordFinalizer, workflowLabel } from "../../../api/names.js";
import { timeText } from "../../../api/time.js";
import { pauseMarks } from "../../common/children.js";
import { birthOf, endMarks, isDone } from "./marks.js";
import type { Pass } from "./pass.js";
import { isAborted, type EndOrder, type Inherited, type Why } from "./scene.js";
import type { Node } from "./tree.js";

export type Sight<T> =
  /** It has not been made, and is not being made. */
  | { is: "absent"; object?: undefined }
  | { is: "coming"; object?: undefined }
  | { is: "live" | "done"; object: T }
  /** It was refused, or deleted. */
  | ({ is: "broken"; object?: undefined } & Why);

interface Wanted {
  kind: string;
  name: string;
  /** The step has seen it. */
  wasMade: boolean;
  isDue: boolean;
  ending?: EndOrder;
  make(): KubeObject;
}

export function follow<T extends KubeObject>(pass: Pass, node: Node, inherited: Inherited, wanted: Wanted): Sight<T> {
  const { kind, name, ending } = wanted;
  const object = pass.scene.children.get(name) as T | undefined;
  const attempt = pass.scene.attempts.get(name);
  const broken = (why: Why): Sight<T> => ({ is: "broken", ...why });

  if (object) {
    const isDeleted = object.metadata?.deletionTimestamp !== undefined;
    if (isDone(object)) return isDeleted ? broken(deletionOf(kind, name)) : { is: "done", object };
    if (ending && !isDeleted && !isEnded(object)) pass.actions.push({ do: "end", object, ...ending });
    return { is: "live", object };
  }
  if (wanted.wasMade || (wanted.isDue && inherited.isOvertaken)) return broken(deletionOf(kind, name));
  if (attempt && attempt !== "unsure") return broken({ reason: "CannotStart", message: attempt.refusal });
  if (!attempt && (!wanted.isDue || pass.isPaused)) return { is: "absent" };
  // A create whose answer was lost is sent again even after an abort, since only an answer tells that it cannot land.
  pass.actions.push({ do: "create", object: marked(pass, node, wanted) });
  return { is: "coming" };
}

export function deletionOf(kind: string, name: string): Why {
  return { reason: "ChildDeleted", message: `the ${kind} ${name} was deleted before its step had ended` };
}

/** The finalizer makes the child its own record until the workflow's status has one, so it is never made twice. */
function marked({ scene, isPaused }: Pass, node: Node, wanted: Wanted): KubeObject {
  const child = wanted.make();
  const { name = "", uid = "" } = scene.workflow.metadata ?? {};
  const { labels, annotations, finalizers = [] } = child.metadata ?? {};
  const ours = { [workflowLabel.uid]: uid, [workflowLabel.step]: String(node.index) };
  const metadata = {
    ...child.metadata,
    labels: { ...labels, ...ours, ...(isLabelValue(name) && { [workflowLabel.name]: name }) },
    annotations: { ...annotations, ...(wanted.ending && endMarks(false)), ...(isPaused && pauseMarks("Workflow")) },
    finalizers: [...finalizers, recordFinalizer],
  };
  return { ...child, metadata };
}

/** A child ends itself at its deadline. Telling it so at that moment would only make its own last write conflict. */
const graceMs = 1000;

/** For a child whose duration lasts until `deadline`. */
export function endingAt(deadline: number, pass: Pass, inherited: Inherited): EndOrder | undefined {
  if (isAborted(inherited)) return { isPlanned: false };
  return pass.hasCome(deadline + graceMs, inherited.now) ? { isPlanned: true } : undefined;
}

/** Of a step that acts through one child: its own, counted from that child, or the nearest above it. */
export function deadlineOf(node: Node, pass: Pass, inherited: Inherited): number {
  const { childTime } = pass.step(node);
  return Math.min(inherited.deadline, (childTime ? Date.parse(childTime) : inherited.now) + node.deadlineMs);
}

export function noteChild(node: Node, pass: Pass, { now }: Inherited): void {
  const object = pass.scene.children.get(node.name);
  if (!object || pass.step(node).child) return;
  pass.update(node, { child: node.name, childTime: timeText(Math.min(now, birthOf(object))) });
}

/** `follow`, for the step's own child. */
export function followOwn<T extends KubeObject>(
  pass: Pass,
  node: Node,
  inherited: Inherited,
  wanted: Omit<Wanted, "name" | "wasMade">,
): Sight<T> {
  return follow(pass, node, inherited, { ...wanted, name: node.name, wasMade: pass.step(node).child !== undefined });
}

/** As a `duration`, which must be more than zero. */
export function durationOf(ms: number): string | undefined {
  return ms === Infinity ? undefined : formatDuration(Math.max(1, Math.floor(ms)));
}
