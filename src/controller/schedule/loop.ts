import { isDeepStrictEqual } from "node:util";
import type { KubeObject } from "../../api/kubernetes.js";
import { WorkQueue } from "../../kube/work-queue.js";
import { isHeld, ownerOf } from "../common/children.js";
import type { Loop, LoopTools } from "../common/loop.js";
import { keyWithKind, placeAt, placeOf } from "../common/place.js";
import { awaitsNews } from "../common/stale.js";
import { Reconciler } from "./reconciler.js";
import { tickOf } from "./runs.js";

const kind = "Schedule";

export function startSchedules({ objects, events, clock, settings, onError }: LoopTools): Loop {
  const { maxDurationMs } = settings.limits;
  const reconciler = new Reconciler({ objects, events, now: () => clock.timeOfDay(), maxDurationMs });
  const queue = new WorkQueue({
    async pass(key) {
      const place = placeAt(key);
      if (place.kind === kind) return reconciler.reconcile(place);
      await reconciler.release(place);
      return undefined;
    },
    onError: (error, key, failures) => awaitsNews(error, failures) || onError(error, key),
  });
  const add = (object: KubeObject): void => queue.add(keyWithKind(object.kind ?? "", object));

  /** A run that has lost its Schedule gets a pass of its own, or nothing would let it be deleted. */
  function runChanged(run: KubeObject): void {
    const owner = ownerOf(run);
    const schedule = owner?.kind === kind ? objects.get({ ...placeOf(run), kind, name: owner.name }) : undefined;
    if (schedule && schedule.metadata?.uid === owner?.uid) add(schedule);
    else if (isHeld(run) && tickOf(run)) add(run);
  }

  objects.subscribe((changed, now, before) => {
    if (changed !== kind) return [before, now].forEach((run) => run && runChanged(run));
    // Its own status must not cut short the wait after a failure.
    if (!isDeepStrictEqual(wishOf(now), wishOf(before))) add(now ?? before ?? {});
    if (before && before.metadata?.uid !== now?.metadata?.uid) objects.childrenOf(before).forEach(runChanged);
  });
  for (const schedule of objects.all(kind)) add(schedule);
  for (const ofRuns of objects.kinds.filter((other) => other !== kind)) {
    for (const run of objects.all(ofRuns)) runChanged(run);
  }
  return { stop: () => queue.stop() };
}

function wishOf(schedule: KubeObject | undefined): unknown[] {
  const { uid, generation, annotations, deletionTimestamp } = schedule?.metadata ?? {};
  return [uid, generation, annotations, deletionTimestamp];
}
