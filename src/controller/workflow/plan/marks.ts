// What a workflow writes on its children, and how it reads them.
import { isEnded, type Experiment } from "../../../api/stored/experiment.js";
import type { KubeObject, Pod, StringMap } from "../../../api/kubernetes.js";
import { annotation, finalizer, workflowLabel } from "../../../api/names.js";
import { isFinished } from "../../../api/pod/readiness.js";

/** The UID of its workflow. Unlike the owner reference, it outlasts `--cascade=orphan`. */
export function workflowUidOf({ metadata }: KubeObject): string | undefined {
  return metadata?.labels?.[workflowLabel.uid];
}

export function stepOf({ metadata }: KubeObject): number {
  return Number(metadata?.labels?.[workflowLabel.step]);
}

/** The timestamp of a creation has whole seconds, so without a better one this errs late. */
export function birthOf({ metadata, status }: Experiment): number {
  const start = Date.parse(status?.startTime ?? "");
  return Number.isNaN(start) ? Date.parse(metadata?.creationTimestamp ?? "") + 1000 : start;
}

/** It does nothing any more, and no fault of its is on. */
export function isDone(child: KubeObject): boolean {
  const { deletionTimestamp, finalizers = [] } = child.metadata ?? {};
  if (child.kind === "Pod") return hasExited(child);
  const hasEnded = (child as Experiment).status?.state === "Finished";
  return hasEnded || (deletionTimestamp !== undefined && !finalizers.includes(finalizer));
}

/** The kubelet reports the phase a second or two after the last container's exit. */
function hasExited(pod: Pod): boolean {
  if (isFinished(pod)) return true;
  const { spec, status } = pod;
  const exited = status?.containerStatuses?.filter(({ state }) => state?.terminated) ?? [];
  return spec?.restartPolicy === "Never" && exited.length === spec.containers?.length;
}

export function endMarks(isPlanned: boolean): StringMap {
  return { [annotation.end]: "true", ...(isPlanned && { [annotation.endedOnTime]: "true" }) };
}

/** By an abort, or by hand. */
export function isCutShort(child: KubeObject): boolean {
  return isEnded(child) && child.metadata?.annotations?.[annotation.endedOnTime] !== "true";
}
