// Takes Pillion's finalizers off, in the controller's place. It is safe only once every fault is off.
import { messageOf } from "../../api/errors.js";
import type { Experiment } from "../../api/stored/experiment.js";
import type { KubeObject } from "../../api/kubernetes.js";
import { recordFinalizer, taskLabel } from "../../api/names.js";
import { hasStatus } from "../../kube/errors.js";
import { paths } from "../../kube/paths.js";
import type { KubeClient } from "../../kube/client.js";
import { keyOf } from "../../kube/watch.js";
import { ownerOf } from "../common/children.js";
import type { CustomResource } from "../common/custom-resource.js";
import { finalizersBut } from "../common/finalizers.js";
import { finalizersFor } from "../experiment/closed.js";
import type { Unconfirmed } from "./outcome.js";

interface Found {
  kind: string;
  path: string;
  object: Experiment;
}

export async function everyObject(client: KubeClient, resources: CustomResource[]): Promise<Found[]> {
  const lists = resources.map(async ({ kind, plural }): Promise<Found[]> => {
    const pathOf = paths.chaos(plural);
    try {
      const { items } = await client.list<Experiment>(pathOf());
      return items.map((object) => ({ kind, object, path: pathOf(object.metadata?.namespace, object.metadata?.name) }));
    } catch (error) {
      if (hasStatus(error, 404)) return [];
      throw error;
    }
  });
  return (await Promise.all(lists)).flat();
}

/** Gives the objects that are still held. */
export async function releaseAll(client: KubeClient, resources: CustomResource[]): Promise<Unconfirmed[]> {
  const releases = (await everyObject(client, resources)).map(
    async ({ kind, path, object }): Promise<Unconfirmed[]> => {
      const subject = `${kind} ${keyOf(object.metadata)}`;
      const others = finalizersFor(object, false).filter((name) => name !== recordFinalizer);
      const unconfirmed = await attempt(subject, () => keepOnly(others, client, path, object));
      if (others.length === 0) return unconfirmed;
      const why = `is held by the finalizer ${others.join(", ")}, which is not Pillion's`;
      return [...unconfirmed, { subject, why, ends: "Have its owner release it, and run this again" }];
    },
  );
  return (await Promise.all(releases)).flat();
}

/** The garbage collector would not: it cannot look up an owner whose kind is gone. */
export async function removeTasks(client: KubeClient): Promise<Unconfirmed[]> {
  const { items } = await client.list(paths.pods(), { query: { labelSelector: taskLabel } });
  const removals = items.map((pod) =>
    attempt(`pod ${keyOf(pod.metadata)}`, async () => {
      const { namespace, name, uid } = pod.metadata ?? {};
      const path = paths.pods(namespace, name);
      await keepOnly(finalizersBut(pod, recordFinalizer), client, path, pod);
      if (ownerOf(pod)?.kind === "Workflow") await client.delete(path, { body: { preconditions: { uid } } });
    }),
  );
  return (await Promise.all(removals)).flat();
}

/** It tests the list and not the object's version, which a pod's status may move at any time. */
async function keepOnly(kept: string[], client: KubeClient, path: string, { metadata }: KubeObject): Promise<void> {
  const { finalizers = [] } = metadata ?? {};
  if (kept.length === finalizers.length) return;
  try {
    await client.patch(path, [
      { op: "test", path: "/metadata/finalizers", value: finalizers },
      { op: "replace", path: "/metadata/finalizers", value: kept },
    ]);
  } catch (error) {
    // A controller may have got there first.
    const now = (await client.find(path))?.metadata?.finalizers ?? [];
    if (now.some((name) => !kept.includes(name))) throw error;
  }
}

async function attempt(subject: string, work: () => Promise<void>): Promise<Unconfirmed[]> {
  try {
    await work();
    return [];
  } catch (error) {
    if (hasStatus(error, 404)) return [];
    return [{ subject, why: `could not be released: ${messageOf(error)}`, ends: "Run this again" }];
  }
}
