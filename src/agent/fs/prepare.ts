// The steps that ready a volume for its mount.
import { closeSync, constants, fchmodSync, fstatSync, mkdirSync, openSync, statfsSync } from "node:fs";
import { InputError, messageOf } from "../../api/errors.js";
import type { Log } from "../common/log.js";
import { isMounted } from "./mount.js";
import { isVariable } from "./common/views.js";
import type { Volume } from "./common/volume.js";

/** File systems that other machines write to, by the number that statfs gives. FUSE may be any of them. */
const networked = {
  nfs: 0x6969,
  smb: 0x517b,
  smb2: 0xfe534d42,
  cifs: 0xff534d42,
  ceph: 0x00c36400,
  fuse: 0x65735546,
  v9fs: 0x01021997,
  afs: 0x6b414653,
  ocfs2: 0x7461636f,
  gfs2: 0x01161970,
  lustre: 0x0bd00bd0,
  gpfs: 0x47504653,
};

/** A pod does not show a claim's access mode, but only such a file system can be written from several nodes. */
export function isNetworked({ original }: Volume): boolean {
  return Object.values(networked).includes(statfsSync(original).type);
}

export function makeMountpoint({ mountpoint }: Volume): void {
  try {
    if (!isMounted(mountpoint)) mkdirSync(mountpoint, { recursive: true, mode: 0o555 });
  } catch (error) {
    throw new InputError(`cannot make the mount point ${mountpoint} (${messageOf(error)}); name another`);
  }
}

/** A new mount on top of a dead one reaches only the containers that have bound its root, and let it in. */
export function reportRestart({ mountpoint, views }: Volume, log: Log): void {
  if (!isMounted(mountpoint)) return;
  log.error(`the last chaosfs on ${mountpoint} died; its open files and read-only mounts stay broken`);
  for (const { path } of views.filter(({ subPath, nested }) => subPath !== "" || nested.length > 0)) {
    log.error(`the mount at ${path} stays broken until its container is restarted`);
  }
}

/** The kubelet would make a missing subPath with the mode of our emptyDir, where it should have the real volume's. */
export function makeSubPaths({ original, views }: Volume, log: Log): void {
  for (const { subPath } of views.filter((view) => view.subPath !== "")) {
    const names = subPath.split("/");
    const known = names.findIndex(isVariable);
    try {
      makeBelow(openSync(original, "r"), known < 0 ? names : names.slice(0, known));
    } catch (error) {
      log.error(`cannot make ${subPath} in ${original}, and leaves it to the kubelet: ${messageOf(error)}`);
    }
  }
}

/** Goes a name at a time and follows no symlink, since the volume's users could point one anywhere. Closes `parent`. */
function makeBelow(parent: number, [name, ...rest]: string[], mode = fstatSync(parent).mode & 0o7777): void {
  try {
    if (name === undefined) return;
    const path = `/proc/self/fd/${parent}/${name}`;
    const made = unless("EEXIST", () => (mkdirSync(path), true));
    const child = unless("ENOTDIR", () => openSync(path, constants.O_DIRECTORY | constants.O_NOFOLLOW));
    if (child === undefined) return;
    if (made) fchmodSync(child, mode);
    makeBelow(child, rest, mode);
  } finally {
    closeSync(parent);
  }
}

function unless<T>(code: string, step: () => T): T | undefined {
  try {
    return step();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === code) return undefined;
    throw error;
  }
}
