import type { Pod } from "../../../api/kubernetes.js";
import { paths } from "../../../kube/paths.js";
import type { KubeClient } from "../../../kube/client.js";
import { compileExpression } from "../expression/expression.js";
import type { Facts } from "../expression/phrases.js";
import { taskFailure, type TaskFailure } from "./judge.js";
import type { Branch, Task } from "./spec.js";
import { inTurn } from "./turns.js";

/** A pattern takes time for each byte, on the thread that ends faults. */
const mostBytes = 64 * 1024;

/** `taken` holds the indexes of the branches to run, side by side. It may be empty. */
export type TaskResult = { state: "passed"; taken: number[] } | TaskFailure;

export function readsStdout(branches: Branch[] = []): boolean {
  return branches.some(({ expression }) => compileExpression(expression).readsStdout);
}

/** Every branch that holds is taken, whatever the exit code. */
async function chooseBranches(branches: Branch[], facts: Facts): Promise<TaskResult> {
  const taken = [];
  for (const [index, { expression }] of branches.entries()) {
    const compiled = compileExpression(expression);
    for (const search of compiled.searches) await inTurn(() => search.run(facts));
    if (await inTurn(() => compiled.holds(facts))) taken.push(index);
  }
  return { state: "passed", taken };
}

/**
 * For a task that is done. The log is read only if a branch asks about it, and none of it goes into the result.
 * It throws if the log cannot be read.
 */
export async function concludeTask(
  kube: Pick<KubeClient, "text">,
  { metadata = {} }: Pod,
  { task, conditionalBranches = [] }: { task: Task; conditionalBranches?: Branch[] },
  exitCode: number,
): Promise<TaskResult> {
  if (!readsStdout(conditionalBranches)) return chooseBranches(conditionalBranches, { exitCode, stdout: "" });
  const query = { container: String(task.container.name), limitBytes: String(mostBytes + 1) };
  const log = await kube.text(`${paths.pods(metadata.namespace, metadata.name)}/log`, { query });
  return Buffer.byteLength(log) <= mostBytes
    ? chooseBranches(conditionalBranches, { exitCode, stdout: log.trim() })
    : taskFailure("TaskOutputUnread", `it printed over ${mostBytes / 1024} KiB; print only what the branches need`);
}
