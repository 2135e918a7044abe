import { formatDuration } from "../../../api/duration.js";
import type { ContainerStatus, Pod } from "../../../api/kubernetes.js";
import type { TaskReason } from "../../../api/reasons.js";
import { cut } from "../../../api/quoted.js";
import type { Task } from "./spec.js";

export interface TaskFailure {
  state: "failed";
  reason: TaskReason;
  message: string;
}

type TaskJudgement =
  /** Judge it again when the pod changes, and after `againInMs` at the latest. */
  | { state: "starting"; message?: string; againInMs: number }
  | { state: "running" }
  /** Another's sidecar may still keep the pod alive. */
  | { state: "done"; exitCode: number }
  /** Delete the pod unless its phase is Failed, or it may yet start. */
  | TaskFailure;

/** How long after the pod's creation each obstacle is taken to be lasting. */
const patienceMs = {
  /** The kubelet tries again after 10 s, which outlasts a registry's hiccup or a Secret that comes a moment late. */
  retry: 20_000,
  /** An autoscaler needs about this long to bring a node. */
  scheduling: 180_000,
  /** For a large image. A volume that cannot be mounted shows in nothing but the pod's Events. */
  start: 600_000,
};

const hopelessImage = ["InvalidImageName", "ErrImageNeverPull"];
const failedPull = ["ErrImagePull", "ImagePullBackOff", "ImageInspectError", "RegistryUnavailable"];
const neverRan = ["StartError", "ContainerCannotRun"];

export function taskFailure(reason: TaskReason, message: string): TaskFailure {
  return { state: "failed", reason, message: cut(message, 400) };
}

/** It goes by the task's own container and not by the pod's phase, so that a sidecar cannot keep a step open. */
export function judgeTask(pod: Pod, task: Task, now: number): TaskJudgement {
  const { phase, reason, message, containerStatuses } = pod.status ?? {};
  const state = containerStatuses?.find(({ name }) => name === task.container.name)?.state;
  const ended = state?.terminated;
  // The exit code of a container that was killed along with its pod is not the task's answer.
  if (ended?.exitCode !== 0 && (pod.metadata?.deletionTimestamp || (phase === "Failed" && (reason || !ended)))) {
    return taskFailure("TaskLost", told(`its pod was ${reason ? "ended" : "deleted"}`, reason, message));
  }
  if (!ended) return state?.running ? { state: "running" } : judgeStart(pod, task, state?.waiting, now);
  if (neverRan.includes(ended.reason ?? "")) {
    return taskFailure("TaskCannotStart", told("its command could not be run", ended.message));
  }
  if (ended.reason === "ContainerStatusUnknown") return taskFailure("TaskLost", "its node lost track of its container");
  return { state: "done", exitCode: ended.exitCode ?? 0 };
}

type Waiting = NonNullable<ContainerStatus["state"]>["waiting"];

function judgeStart(pod: Pod, task: Task, waiting: Waiting, now: number): TaskJudgement {
  const [reason, message, patience] = obstacleOf(pod, task, waiting) ?? [];
  const leftMs = Date.parse(pod.metadata?.creationTimestamp ?? "") + (patience ?? patienceMs.start) - now;
  if (leftMs > 0) return { state: "starting", message: message && cut(message, 400), againInMs: leftMs };
  const events = `kubectl describe pod ${pod.metadata?.name ?? ""} -n ${pod.metadata?.namespace ?? ""}`;
  const late = `its pod has not started in ${formatDuration(patienceMs.start)}; for the cause, run: ${events}`;
  return taskFailure(reason ?? "TaskCannotStart", message ?? late);
}

function obstacleOf(pod: Pod, task: Task, waiting: Waiting): [TaskReason, string, number] | undefined {
  const { reason = "", message = "" } = waiting ?? {};
  if ([...hopelessImage, ...failedPull].includes(reason)) {
    const isHopeless = hopelessImage.includes(reason) || /not found|manifest unknown|does not exist/i.test(message);
    const what = `the image ${String(task.container.image)} cannot be had`;
    return ["TaskImageMissing", told(what, reason, message), isHopeless ? -Infinity : patienceMs.retry];
  }
  if (reason.endsWith("Error")) {
    return ["TaskCannotStart", told("its container cannot be created", reason, message), patienceMs.retry];
  }
  const unplaced = pod.status?.conditions?.find(({ type, status }) => type === "PodScheduled" && status === "False");
  return unplaced && ["TaskUnschedulable", told("no node takes its pod", unplaced.message), patienceMs.scheduling];
}

function told(...parts: (string | undefined)[]): string {
  return parts.filter(Boolean).join(": ");
}
