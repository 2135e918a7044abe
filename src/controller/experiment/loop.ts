import type { FaultKind, Tools } from "../../faults/common/kind.js";
import { sleep } from "../../kube/backoff.js";
import { WorkQueue } from "../../kube/work-queue.js";
import { reachOf } from "../../selection/common/spec.js";
import { selectPeers } from "../../selection/peers.js";
import type { Selectors } from "../../selection/selectors.js";
import type { Loop, LoopTools } from "../common/loop.js";
import { keyWithKind } from "../common/place.js";
import type { Ports } from "./ports.js";
import { Reconciler } from "./reconciler.js";
import { ClusterStore } from "./store.js";

/** What only experiments need. */
interface Means {
  kinds: FaultKind[];
  selectors: Selectors;
  tools: Tools;
}

/** For the pods of a namespace that has just opted in. After that, it counts as one that has not. */
const firstListMs = 5000;

export function startExperiments(loopTools: LoopTools, { kinds, selectors, tools }: Means): Loop {
  const { objects, kube, view, clock, settings, events, report, onError, signal } = loopTools;
  const queue = new WorkQueue({
    pass(key): undefined {
      reconciler.reconcile(key);
    },
    onError,
  });
  const reconciler: Reconciler = new Reconciler({
    kinds,
    store: new ClusterStore(kube, objects),
    view,
    ...selection(view, selectors),
    tools,
    events,
    metrics: report,
    clock,
    limits: settings.limits,
    wake: (key, afterMs) => (afterMs ? queue.addAfter(key, afterMs) : queue.add(key)),
    onError,
  });
  signal.addEventListener("abort", () => reconciler.stop());
  view.listeners.add(reconciler);
  for (const pod of view.allPods()) reconciler.podChanged(pod);
  for (const service of view.allServices()) reconciler.serviceChanged(service);
  for (const { kind } of kinds) for (const experiment of objects.all(kind)) queue.add(keyWithKind(kind, experiment));
  objects.subscribe((kind, now, before) => {
    if (kinds.some((fault) => fault.kind === kind)) queue.add(keyWithKind(kind, now ?? before ?? {}));
  });

  return {
    drain: () => reconciler.drain(),
    stop() {
      view.listeners.delete(reconciler);
      return queue.stop();
    },
  };
}

function selection(view: LoopTools["view"], selectors: Selectors): Pick<Ports, "select" | "selectPeers"> {
  return {
    async select(request) {
      await awhileFor(view.settled(reachOf(request.spec, request.namespace)));
      return selectors.targetsOf(request);
    },
    async selectPeers(request) {
      const reach = reachOf(request.spec, request.namespace);
      await awhileFor(Promise.all([view.settled(reach), view.followEndpoints(reach)]));
      return selectPeers(request, { selectors, view });
    },
  };
}

async function awhileFor(lists: Promise<unknown>): Promise<void> {
  const waiting = new AbortController();
  await Promise.race([lists, sleep(firstListMs, waiting.signal)]);
  waiting.abort();
}
