import type { VolumeMount } from "../../api/kubernetes.js";

/** A mount's path without the slashes at its end. */
export function tidyPath(path: string): string {
  return path.endsWith("/") ? path.replace(/(?<!\/)\/+$/, "") : path;
}

/** The innermost of the mounts that `path` lies below. */
export function mountAbove(mounts: VolumeMount[], path: string): VolumeMount | undefined {
  return mounts
    .filter(({ mountPath }) => path.startsWith(`${tidyPath(mountPath)}/`))
    .sort((a, b) => b.mountPath.length - a.mountPath.length)[0];
}

export function samePath(a: string, b: string): boolean {
  return tidyPath(a) === tidyPath(b);
}
