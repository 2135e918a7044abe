import { isDeepStrictEqual } from "node:util";
import type { Container } from "../../api/kubernetes.js";
import type { ContainerList } from "../common/sidecar.js";
import type { Merge } from "./merge.js";

/**
 * Takes the names of a sidecar's containers, and says whether the pod has them all from an earlier injection. One that
 * the marker does not list in `recorded` must look like the template's, or its name is a conflict.
 */
export function reserveContainers(
  merge: Merge,
  containers: Container[],
  recorded: string[],
  readsPod: boolean,
): boolean {
  const present = containers.filter((container) => {
    const { name } = container;
    const owner = merge.injected.get(name);
    if (owner) throw merge.conflict(`and ${owner} both add a container named ${name}`, "ask for one, or rename one");
    merge.injected.set(name, merge.subject);
    const existing = merge.find(name)?.container;
    if (existing && !recorded.includes(name) && !isCopy(existing, container, readsPod)) {
      throw merge.conflict(`adds a container named ${name}, which the pod uses for something else`, "rename one");
    }
    return existing;
  });
  return present.length > 0 && present.length === containers.length;
}

/**
 * Other webhooks rewrite an image's registry or pin its digest, so only its name is compared. A template that reads the
 * pod may give other `args` once the pod has the sidecar.
 */
function isCopy(existing: Container, wanted: Container, readsPod: boolean): boolean {
  const imageName = ({ image }: Container): string => (image ?? "").replace(/^.*\//, "").replace(/[:@].*/, "");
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
  }
}
