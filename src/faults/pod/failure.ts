// pod-failure: an idle image runs in the application's place. All that a restore needs is on the pod.
import type { Container, Pod } from "../../api/kubernetes.js";
import { defaults } from "../../api/names.js";
import { Obstacle } from "../../api/obstacle.js";
import { agentsOf, injectionsOf } from "../../api/pod/records.js";
import type { Target } from "../../selection/common/target.js";
import { editObject } from "../common/edit.js";
import type { Outcome, Tools } from "../common/kind.js";
import { explained, pathOf, podGone } from "../common/pod-api.js";
import { isIdle, swapOn, swapPatch } from "./swap.js";

export function holdersOf(pod: Pod): string[] {
  return swapOn(pod).ids;
}

export async function failPod(id: string, target: Target, tools: Tools): Promise<Outcome> {
  const { idleImage = defaults.idleImage } = tools;
  const pod = await edit(target, tools, (read) => failing(read, id, idleImage)).catch((error: unknown) => {
    throw explained(error);
  });
  if (!pod) throw podGone();
  const { originals } = swapOn(pod);
  const failed = applicationOf(pod).filter(({ name }) => originals.has(name));
  return { hits: failed.length, warnings: failed.flatMap(warningsFor) };
}

export async function restorePod(id: string, target: Target, tools: Tools): Promise<Outcome> {
  let warnings: string[] = [];
  await edit(target, tools, (pod) => {
    const swap = swapOn(pod);
    const ids = swap.ids.filter((other) => other !== id);
    if (ids.length > 0) return swap.ids.includes(id) ? swapPatch(pod, { ...swap, ids }, new Map()) : [];
    const changed = (pod.spec?.containers ?? []).filter((each) => swap.originals.has(each.name) && !isIdle(each, swap));
    warnings = changed.map(({ name }) => `someone changed the image of container ${name} meanwhile, and it was kept`);
    const images = new Map([...swap.originals].filter(([name]) => !changed.some((each) => each.name === name)));
    return swapPatch(pod, undefined, images);
  });
  return { warnings };
}

function edit(target: Target, tools: Tools, patchFor: (pod: Pod) => object[]): Promise<Pod | undefined> {
  return editObject({ path: pathOf(target), uid: target.uid }, tools, patchFor);
}

function failing(pod: Pod, id: string, idleImage: string): object[] {
  const held = swapOn(pod);
  if (held.ids.includes(id)) return [];
  const swap = { ...held, ids: [...held.ids, id], image: held.image ?? idleImage };
  const running = applicationOf(pod).filter((container) => !isIdle(container, swap));
  if (running.length === 0 && held.originals.size === 0) {
    const flaw = `the application already runs the idle image, ${idleImage}`;
    throw new Obstacle("Conflict", `${flaw}; give the controller another --idle-image`);
  }
  checkRestarts(pod);
  const originals = new Map([...held.originals, ...running.map(({ name, image = "" }) => [name, image] as const)]);
  return swapPatch(pod, { ...swap, originals }, new Map(running.map(({ name }) => [name, swap.image])));
}

function applicationOf(pod: Pod): Container[] {
  const ours = injectionsOf(pod).flatMap(({ containers }) => containers);
  ours.push(...agentsOf(pod).map(({ container }) => container));
  return (pod.spec?.containers ?? []).filter(({ name }) => !ours.includes(name));
}

/**
 * The kubelet starts a container whose image changed just once, whatever the policy. If that start fails or has to
 * wait, Never leaves it dead, and so does OnFailure after a clean exit: a Job would pass with its work undone.
 */
export function checkRestarts(pod: Pod): void {
  for (const { name, restartPolicy = pod.spec?.restartPolicy ?? "Always" } of applicationOf(pod)) {
    if (restartPolicy === "Always") continue;
    const flaw = `container ${name} has restartPolicy ${restartPolicy}, so it might never come back`;
    throw new Obstacle("NoRestart", `${flaw}; use pod-kill for such a pod`);
  }
}

function warningsFor({ name, command, readinessProbe, startupProbe, imagePullPolicy }: Container): string[] {
  const warnings = [];
  if (!command && !readinessProbe && !startupProbe) {
    warnings.push(`container ${name} has no readiness probe, so the pod may look Ready while it is idle`);
  }
  if (imagePullPolicy === "Always") {
    warnings.push(`container ${name} has imagePullPolicy Always, so it needs its registry in order to come back`);
  }
  return warnings;
}
