import { isDeepStrictEqual } from "node:util";
import type { KubeObject } from "../../api/kubernetes.js";
import { faultKinds } from "../../faults/index.js";
import { hasStatus } from "../../kube/errors.js";
import { WorkQueue } from "../../kube/work-queue.js";
import { isHeld, ownerOf } from "../common/children.js";
import type { Loop, LoopTools } from "../common/loop.js";
import { placeOf, type Place } from "../common/objects.js";
import { Reconciler } from "./reconciler.js";
import { tickOf } from "./runs.js";

const kind = "Schedule";

export function startSchedules({ objects, events, clock, settings, report, signal }: LoopTools): Loop {
  const { maxDurationMs } = settings.limits;
  const reconciler = new Reconciler({ objects, events, now: () => clock.timeOfDay(), maxDurationMs });
  const queue = new WorkQueue({
    async pass(key) {
      const [ofKind = "", namespace = "", name = ""] = key.split("/");
      if (ofKind === kind) return reconciler.reconcile({ kind, namespace, name });
      await reconciler.release({ kind: ofKind, namespace, name });
      return undefined;
    },
    // A conflict only means that the watch has news.
    onError: (error, key) => signal.aborted || hasStatus(error, 409) || report.failed("reconcile", error, key),
  });
  const add = ({ kind, namespace, name }: Place): void => queue.add(`${kind}/${namespace}/${name}`);

  /** A run that has lost its Schedule gets a pass of its own, or nothing would let it be deleted. */
  function runChanged(run: KubeObject): void {
    const owner = ownerOf(run);
    const schedule = owner?.kind === kind ? objects.get({ ...placeOf(run), kind, name: owner.name }) : undefined;
    if (schedule && schedule.metadata?.uid === owner?.uid) add(placeOf(schedule));
    else if (isHeld(run) && tickOf(run)) add(placeOf(run));
  }

  objects.subscribe((changed, now, before) => {
    if (changed !== kind) return [before, now].forEach((run) => run && runChanged(run));
    // Its own status must not cut short the pause after a failure.
    if (!isDeepStrictEqual(wishOf(now), wishOf(before))) add(placeOf(now ?? before ?? {}));
    if (before && before.metadata?.uid !== now?.metadata?.uid) objects.childrenOf(before).forEach(runChanged);
  });
  for (const schedule of objects.all(kind)) add(placeOf(schedule));
  for (const ofRuns of [...faultKinds.map(({ kind }) => kind), "Workflow"]) {
    for (const run of objects.all(ofRuns)) runChanged(run);
  }
  return { stop: () => queue.stop() };
}

function wishOf(schedule: KubeObject | undefined): unknown[] {
  const { uid, generation, annotations, deletionTimestamp } = schedule?.metadata ?? {};
  return [uid, generation, annotations, deletionTimestamp];
}
