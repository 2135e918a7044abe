// How a swap of images is written on a pod.
import type { Container, Pod } from "../../api/kubernetes.js";
import { annotation } from "../../api/names.js";
import { annotate, objectIn } from "../common/edit.js";

interface Swap {
  /** The experiments that hold it. The last one to end restores the images. */
  ids: string[];
  /** The idle image, since the controller may have another by then. */
  image?: string;
  /** By container. They have an annotation of their own, which the admission policy can read. */
  originals: Map<string, string>;
}

export function swapOn(pod: Pod): Swap {
  const { ids, image } = objectIn(pod, annotation.podFailure);
  const originals = Object.entries(objectIn(pod, annotation.originalImages));
  return {
    ids: Array.isArray(ids) ? ids.filter(isText) : [],
    image: isText(image) ? image : undefined,
    originals: new Map(originals.filter((entry): entry is [string, string] => isText(entry[1]))),
  };
}

/** One JSON patch that records `swap`, or takes the record off, and gives containers their `images`. */
export function swapPatch(pod: Pod, swap: Swap | undefined, images: Map<string, string>): object[] {
  const containers = pod.spec?.containers ?? [];
  return [
    ...annotate(pod, {
      [annotation.podFailure]: swap && JSON.stringify({ ids: swap.ids, image: swap.image }),
      [annotation.originalImages]: swap && JSON.stringify(Object.fromEntries(swap.originals)),
    }),
    ...containers.flatMap(({ name }, index) =>
      images.has(name) ? { op: "replace", path: `/spec/containers/${index}/image`, value: images.get(name) } : [],
    ),
  ];
}

/** Another webhook may have moved the idle image to a mirror, or pinned its digest. With no record, it is taken to be. */
export function isIdle({ image = "" }: Container, { image: idle }: Swap): boolean {
  if (idle === undefined || image === idle) return true;
  const [name, tag] = nameAndTag(image);
  const [idleName, idleTag] = nameAndTag(idle);
  return name === idleName && (tag === idleTag || (tag === undefined && image.includes("@")));
}

function nameAndTag(image: string): (string | undefined)[] {
  return image.replace(/^.*\/|@.*$/g, "").split(":");
}

function isText(value: unknown): value is string {
  return typeof value === "string" && value !== "";
}
