// What the other loops and the kubelet would make of a workflow's children.
import { parseDuration } from "../../../../../src/api/duration.js";
import { isEnded, isPaused } from "../../../../../src/api/stored/experiment.js";
import { compileExpression } from "../../../../../src/controller/workflow/expression/expression.js";

const recoveryMs = 500;

const appOf = ({ spec }) => (spec.podChaos ?? spec).selector?.labelSelectors.app;
export const isRefused = (child) => appOf(child) === "refused" || child.spec.http?.url.endsWith("refused");
export const isOn = ({ kind, status }) => kind === "IOChaos" && ["Running", "Recovering"].includes(status?.state);

export function conclude(pod, { conditionalBranches = [] }, exitCode) {
  const facts = { exitCode, stdout: pod.spec.containers[0].args[2] };
  const holds = conditionalBranches.map(({ expression }) => compileExpression(expression).holds(facts));
  return { state: "passed", taken: [...holds.keys()].filter((at) => holds[at]) };
}

/** Its status at `now`, from its last. */
export function nextStatus(child, now, isAnyFaultOn) {
  if (child.status?.state === "Finished" || ["Succeeded", "Failed"].includes(child.status?.phase)) return child.status;
  const { creationTimestamp: startTime, deletionTimestamp, annotations } = child.metadata;
  const age = now - Date.parse(startTime);
  const isTimeUp =
    age >= parseDuration(child.spec.duration ?? "24h") || now >= Date.parse(annotations["pillion.dev/until"]);
  const isStopped = isTimeUp || isEnded(child) || deletionTimestamp !== undefined;
  if (child.kind === "Pod") return podStatus(child, age);
  if (child.kind === "StatusCheck") return { startTime, ...checkStatus(child, age, isStopped, isAnyFaultOn) };
  return { startTime, ...faultStatus(child, now, isStopped) };
}

function faultStatus(child, now, isStopped) {
  const { status = {}, kind } = child;
  if (isOn(child) && (isStopped || isPaused(child))) {
    const { offAt = now + recoveryMs } = status;
    if (now < offAt) return { ...status, state: "Recovering", offAt };
  }
  const kept = { ...status, offAt: undefined };
  if (isStopped) {
    const isMiss = kind !== "Schedule" && !(kept.hits ?? kept.injectedCount);
    const problems = [...(kept.problems ?? []), ...(isMiss ? [{ reason: "NoHits", message: "it hit nothing" }] : [])];
    return { ...kept, state: "Finished", problems };
  }
  if (isPaused(child)) return { ...kept, state: "Paused" };
  if (appOf(child) === "absent") return { state: "Waiting", problems: [{ reason: "NoMatch", message: "no pod" }] };
  const hits = appOf(child) === "uncounted" ? {} : { hits: kind !== "IOChaos" ? 1 : appOf(child) === "busy" ? 7 : 0 };
  return { state: kind === "PodChaos" ? "Finished" : "Running", targets: 1, injectedCount: 1, ...hits };
}

function checkStatus({ spec, status = {} }, age, isStopped, isAnyFaultOn) {
  let { count = 0, failuresInARow = 0, hasSucceeded = false } = status;
  if (count === 0 || (!isStopped && age >= count * 1000)) {
    const isUp = spec.http.url.endsWith("up") || (spec.http.url.endsWith("fragile") && !isAnyFaultOn);
    [count, failuresInARow, hasSucceeded] = [count + 1, isUp ? 0 : failuresInARow + 1, hasSucceeded || isUp];
  }
  const hasFailed = status.hasFailed || failuresInARow >= 3;
  const seen = { count, failuresInARow, hasSucceeded, hasFailed };
  const failed = (reason, message) => ({ ...seen, state: "Finished", verdict: "Failed", reason, message });
  if (hasFailed && (isStopped || !spec.continueAfterFailure))
    return failed("FailureThresholdMet", "3 requests in a row failed");
  if (hasSucceeded && (isStopped || spec.mode !== "Continuous"))
    return { ...seen, state: "Finished", verdict: "Passed" };
  return isStopped ? failed("NoSuccess", "it ended with no success") : { ...seen, state: "Running" };
}

function podStatus({ spec, metadata }, age) {
  const [{ name, image, args }] = spec.containers;
  const status = (phase, state) => ({ phase, containerStatuses: [{ name, state }] });
  if (metadata.deletionTimestamp) return status("Failed", { terminated: { exitCode: 137 } });
  if (image === "missing") return status("Pending", { waiting: { reason: "ErrImagePull", message: "not found" } });
  if (age < Number(args[1]) * 1000) return status("Running", { running: {} });
  return status(args[0] === "0" ? "Succeeded" : "Failed", { terminated: { exitCode: Number(args[0]) } });
}
