import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../../api/errors.js";
import type { KubeObject } from "../../api/kubernetes.js";
import { paths } from "../../kube/paths.js";
import type { KubeClient } from "../../kube/client.js";
import { unlessGone } from "../../kube/errors.js";
import type { CustomResource } from "../common/custom-resource.js";
import { customResources, definitionName } from "../resources.js";
import { foreignFaults } from "./foreign.js";
import type { Unconfirmed, StopOutcome } from "./outcome.js";
import { releaseAll, removeTasks } from "./release.js";
import { stopAll, type StopOptions } from "./stop.js";

interface PurgeOutcome extends StopOutcome {
  /** The kinds whose CRDs it deleted, with all their objects. None, unless every fault was found to be off. */
  deleted: string[];
}

const pollMs = 300;
/** The API server works on five CRDs at once, and looks every five seconds whether one is empty. */
const leastWaitMs = 60_000;

const definitionPath = (resource: CustomResource): string => paths.definitions(definitionName(resource));
const isOurs = ({ metadata }: KubeObject): boolean => metadata?.labels?.["app.kubernetes.io/name"] === "pillion";

/** The kinds whose CRDs are Pillion's. Beside the injector alone, the same names may be Chaos Mesh's. */
export async function installedResources(client: KubeClient): Promise<(CustomResource & { isGoing: boolean })[]> {
  const found = await Promise.all(customResources.map((resource) => client.find(definitionPath(resource))));
  return customResources.flatMap((resource, index) => {
    const definition = found[index];
    if (!definition || !isOurs(definition)) return [];
    return { ...resource, isGoing: definition.metadata?.deletionTimestamp !== undefined };
  });
}

/**
 * Ends every fault, and only then deletes the CRDs. Deleting just the objects would let a GitOps tool make them again
 * in the controller's last seconds.
 */
export async function purge(resources: CustomResource[], options: StopOptions): Promise<PurgeOutcome> {
  const { client, onProgress } = options;
  const outcome: PurgeOutcome = { paused: [], ended: [], confirmedPods: 0, unconfirmed: [], deleted: [] };
  const isClear = (unconfirmed: Unconfirmed[]): boolean => outcome.unconfirmed.push(...unconfirmed) === 0;

  async function stop(): Promise<boolean> {
    const stopped = await stopAll({ ...options, pauseOnly: resources.map(({ kind }) => kind) });
    outcome.paused.push(...stopped.paused);
    outcome.ended.push(...stopped.ended);
    outcome.confirmedPods = stopped.confirmedPods;
    outcome.unconfirmed.push(...stopped.unconfirmed);
    return isClear(await foreignFaults(client, resources));
  }

  try {
    if (!(await stop())) return outcome;
    if (resources.length > 0) {
      onProgress?.("Every fault is off. Deleting the CRDs...");
      // In turn, so that a refusal leaves as much as it can.
      for (const resource of resources) {
        await client.delete(definitionPath(resource)).catch(unlessGone);
        outcome.deleted.push(resource.kind);
      }
      // Nothing can be created from here on, but an experiment may have come since the first stop.
      if (!(await stop())) return outcome;
      outcome.unconfirmed.push(...(await untilGone(options)));
    }
    outcome.unconfirmed.push(...(await removeTasks(client)));
  } catch (error) {
    // To throw would hide what has been paused and deleted so far.
    if (!(error instanceof InputError)) throw error;
    outcome.unconfirmed.push({ subject: "the purge", why: `broke off: ${error.message}`, ends: "Run this again" });
  }
  return outcome;
}

/** It does not wait for a controller to take off the finalizers: with every fault off, they guard nothing. */
async function untilGone({ client, timeoutMs }: StopOptions): Promise<Unconfirmed[]> {
  const end = performance.now() + Math.max(timeoutMs, leastWaitMs);
  for (;;) {
    const left = await installedResources(client);
    // The objects of a CRD that has been made again are new, and their finalizers may guard faults.
    const going = left.filter(({ isGoing }) => isGoing);
    const madeAgain = left.filter(({ isGoing }) => !isGoing).map(returned);
    if (going.length === 0) return madeAgain;
    const held = await releaseAll(client, going);
    if (performance.now() >= end) return [...madeAgain, ...(held.length > 0 ? held : going.map(lingering))];
    await sleep(pollMs);
  }
}

function lingering(resource: CustomResource): Unconfirmed {
  const name = definitionName(resource);
  return { subject: `CRD ${name}`, why: "is still there", ends: `See: kubectl describe crd ${name}` };
}

function returned(resource: CustomResource): Unconfirmed {
  const ends = "Stop what applies it, such as a GitOps tool, and run this again";
  return { subject: `CRD ${definitionName(resource)}`, why: "has been made again, so faults may be too", ends };
}
