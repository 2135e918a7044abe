import { isDeepStrictEqual } from "node:util";
import type { Container } from "../../api/kubernetes.js";
import type { ContainerList } from "../sidecar.js";
import type { Merge } from "./merge.js";

export interface Recognition {
  /** The containers that the pod's marker credits to this request. */
  recorded: string[];
  /** The template reads the pod, so its `args` may differ once the pod has the sidecar. */
  readsPod: boolean;
}

/** Those of the sidecar's containers that the pod has from an earlier injection. Any other of that name is a conflict. */
export function presentContainers(merge: Merge, containers: Container[], recognition: Recognition): Set<string> {
  const present = new Set<string>();
  for (const container of containers) {
    const { name } = container;
    const owner = merge.injected.get(name);
    if (owner)
      throw merge.conflict(`and ${owner} both add a container named ${name}`, "ask for one of them, or rename one");
    const existing = merge.find(name)?.container;
    if (!existing) continue;
    if (!recognition.recorded.includes(name) && !isCopy(existing, container, recognition.readsPod)) {
      throw merge.conflict(
        `adds a container named ${name}, which the pod uses for something else`,
        "rename one of them",
      );
    }
    present.add(name);
  }
  return present;
}

/** Other webhooks rewrite an image's registry or pin its digest, so only its name is compared. */
function isCopy(existing: Container, wanted: Container, readsPod: boolean): boolean {
  const imageName = ({ image = "" }: Container): string => image.replace(/^.*\//, "").replace(/[:@].*/, "");
  return (
    imageName(existing) === imageName(wanted) &&
    isDeepStrictEqual(existing.command ?? [], wanted.command ?? []) &&
    (readsPod || isDeepStrictEqual(existing.args ?? [], wanted.args ?? []))
  );
}

/** Inserts, in order, those that the pod lacks. `first` is after whatever earlier templates put first. */
export function addContainers(
  merge: Merge,
  list: ContainerList,
  containers: Container[],
  placement: "first" | "last",
): void {
  const names = (merge.pod.spec?.[list] ?? []).map(({ name }) => name);
  const earlier = names.findIndex((name) => containers.some((container) => container.name === name));
  const firstOwn = placement === "first" ? names.findIndex((name) => !merge.injected.has(name)) : -1;
  let next = [earlier, firstOwn].find((index) => index >= 0) ?? names.length;
  for (const container of containers) {
    const placed = merge.find(container.name);
    if (!placed) merge.insert(["spec", list], container, next++);
    else if (placed.list === list) next = Math.max(next, Number(placed.path.at(-1)) + 1);
    merge.injected.set(container.name, merge.subject);
  }
}
