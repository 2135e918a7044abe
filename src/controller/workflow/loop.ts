import { once } from "node:events";
import { isOptedIn } from "../../api/pod/bounds.js";
import { WorkQueue } from "../../kube/work-queue.js";
import type { Loop, LoopTools } from "../common/loop.js";
import { keyWithKind } from "../common/place.js";
import { Households } from "./run/households.js";
import { openStore } from "./run/store.js";
import { concludeTask } from "./task/branches.js";
import type { Task } from "./task/spec.js";

export function startWorkflows(tools: LoopTools): Loop {
  const { objects, kube, view, clock, settings, events, report, onError, signal } = tools;
  const help = "Workflows that have finished, by verdict.";
  const runs = report.counter("workflow_runs", help, "verdict", ["Passed", "Failed"]);
  const { store, pods } = openStore(tools, (now, before) => households.changed(now, before));
  const stopping = new AbortController();
  const stopped = once(stopping.signal, "abort");
  const queue = new WorkQueue({
    async pass(key) {
      // Until the pods are listed, a Task that has run looks like one that has not.
      if (!pods.isSynced) await Promise.race([pods.synced, stopped]);
      return pods.isSynced && !signal.aborted ? households.pass(key) : undefined;
    },
    onError: (error, key) => onError(error, `Workflow/${key}`),
  });
  const households: Households = new Households({
    store,
    conclude: (pod, { task, conditionalBranches }, exitCode) =>
      concludeTask(kube, pod, { task: task as Task, conditionalBranches }, exitCode),
    isOptedIn(name) {
      const namespace = view.namespace(name);
      return namespace !== undefined && isOptedIn(namespace);
    },
    clock,
    maxDurationMs: settings.limits.maxDurationMs,
    events,
    onFinished: ({ verdict }) => runs.inc({ verdict }),
    wake: (key) => queue.add(key),
    onError: (error, object) => onError(error, keyWithKind(object.kind ?? "", object)),
  });
  for (const kind of objects.kinds) for (const object of objects.all(kind)) households.changed(object);
  objects.subscribe((_, now, before) => households.changed(now, before));

  return {
    drain: async () => (pods.isSynced ? households.drain() : undefined),
    stop() {
      pods.stop();
      stopping.abort();
      return queue.stop();
    },
  };
}
