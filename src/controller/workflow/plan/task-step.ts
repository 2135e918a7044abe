// The pod of a Task step, up to its choice of branches.
import type { Pod } from "../../../api/kubernetes.js";
import { namespaceLabel } from "../../../api/names.js";
import { readsStdout } from "../task/branches.js";
import { judgeTask } from "../task/judge.js";
import { taskPod } from "../task/pod.js";
import type { Task } from "../task/spec.js";
import { deletionOf, followOwn } from "./child.js";
import type { Outcome } from "./outcome.js";
import type { Pass } from "./pass.js";
import { isAborted, type Inherited } from "./scene.js";
import type { Node } from "./tree.js";

type Answer = Outcome & { exitCode?: number; taken?: number[] };

/** After a pod's grace period, for the kubelet to say that it has ended. A lost node never does. */
const lastWordMs = 5000;

/** A namespace that comes in one file with its workflow is known to have opted in only a moment later. */
const optIn = { patienceMs: 5000, everyMs: 250 };

/** Whether the step now has its `branches`. */
export function advanceTask(node: Node, pass: Pass, inherited: Inherited): boolean {
  const answer = answerOf(node, pass, inherited);
  if (!answer) return false;
  const { taken = [], exitCode, reason, message } = answer;
  const branches = node.children.filter((_, at) => taken.includes(at)).map(({ index }) => String(index));
  pass.update(node, { branches, exitCode, reason, message });
  // A log can vanish, so the choice is saved before it is acted on.
  pass.mustSave = true;
  return true;
}

function answerOf(node: Node, pass: Pass, inherited: Inherited): Answer | undefined {
  const { workflow, isOptedIn, maxDurationMs } = pass.scene;
  const task = node.template.task as Task;
  const limitMs = Math.max(1, Math.min(inherited.deadline - inherited.now, maxDurationMs));
  const sight = followOwn<Pod>(pass, node, inherited, {
    kind: "Pod",
    isDue: !inherited.stop && isOptedIn,
    ending: inherited.stop && { isPlanned: false },
    make: () => taskPod({ workflow, name: node.name, task, limitMs }),
  });
  if (sight.is === "broken") return inherited.stop ?? sight;
  if (sight.is === "coming") return undefined;
  if (sight.is === "absent") return inherited.stop ?? (isOptedIn ? undefined : awaitOptIn(node, pass, inherited));

  const pod = sight.object;
  // The exit code of a task that was told to stop is no answer, even if it is 0.
  if (pod.metadata?.deletionTimestamp) {
    const isGivenUp = pass.hasCome(Date.parse(pod.metadata.deletionTimestamp) + lastWordMs, inherited.now);
    return isGivenUp ? (inherited.stop ?? deletionOf("Pod", node.name)) : undefined;
  }
  const judgement = judgeTask(pod, task, inherited.now);
  if (judgement.state === "done") {
    const isMoot =
      isAborted(inherited) && !pass.scene.taskResults.has(node.name) && readsStdout(node.template.conditionalBranches);
    // A log that is slow to come must not hold up an abort.
    return isMoot ? inherited.stop : concluded(node, pass, pod, judgement.exitCode);
  }
  if (inherited.stop) return sight.is === "done" ? inherited.stop : undefined;
  if (judgement.state === "failed") return judgement;
  if (judgement.state === "starting") pass.hasCome(inherited.now + judgement.againInMs, inherited.now);
  pass.update(node, { message: judgement.state === "starting" ? judgement.message : undefined });
  return undefined;
}

function awaitOptIn(node: Node, pass: Pass, { now }: Inherited): Answer | undefined {
  const givenUpAt = Date.parse(pass.step(node).startTime ?? "") + optIn.patienceMs;
  if (!pass.hasCome(Math.min(givenUpAt, now + optIn.everyMs), now)) return undefined;
  const remedy = `label it ${namespaceLabel.key}=${namespaceLabel.value}`;
  return { reason: "CannotStart", message: `no Task runs in a namespace that has not opted in; ${remedy}` };
}

/** A branch may answer a failure, but cannot turn it into a pass. */
function concluded(node: Node, pass: Pass, pod: Pod, exitCode: number): Answer | undefined {
  const result = pass.scene.taskResults.get(node.name);
  if (!result) pass.actions.push({ do: "conclude", object: pod, node, exitCode });
  if (result?.state !== "passed") return result && { ...result, exitCode };
  const failure = { reason: "TaskFailed", message: `it exited with ${exitCode}` } as const;
  return { exitCode, taken: result.taken, ...(exitCode !== 0 && failure) };
}
