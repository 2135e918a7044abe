import { readdirSync, readFileSync, realpathSync, statfsSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { errno, errnoName } from "../../api/errno.js";
import { InputError, messageOf } from "../../api/errors.js";
import { hasCapability } from "../kernel/capabilities.js";
import { AT_FDCWD, MNT_DETACH, O_CLOEXEC, O_DIRECTORY, O_NONBLOCK, O_PATH, O_RDWR } from "./linux/constants.js";
import { orErrno } from "../kernel/errors.js";
import { statFileSystem, statfs } from "./linux/files.js";
import { libc } from "../kernel/libc.js";
import type { Volume } from "./common/volume.js";

const type = "fuse.chaosfs";

/** Read-only, nosuid, nodev and noexec, which statfs and mount number alike. */
const inheritedFlags = 0b1111;

const needPrivilege = "run chaosfs as root, in a container with securityContext.privileged: true";

/** Checks both directories, and returns them with symlinks resolved. */
export function checkVolume(volume: Volume): Volume {
  const original = explained(`the original directory ${volume.original}`, () =>
    realpathSync.native(`${volume.original}/`),
  );
  const mountpoint = explained(`the mount point ${volume.mountpoint}`, () => resolveMountpoint(volume.mountpoint));
  if (`${original}/`.startsWith(`${mountpoint}/`) || `${mountpoint}/`.startsWith(`${original}/`)) {
    throw new InputError(`${original} and ${mountpoint} overlap; put the two directories side by side`);
  }
  if (!isMounted(mountpoint)) {
    const [hidden] = explained(`the mount point ${mountpoint}`, () => readdirSync(mountpoint));
    if (hidden !== undefined) {
      throw new InputError(
        `${mountpoint} holds "${hidden}", which the mount would hide; move its files to ${original}`,
      );
    }
  } else if (answers(mountpoint)) {
    throw new InputError(`another chaosfs is serving ${mountpoint}; stop it first`);
  }
  return { ...volume, original, mountpoint };
}

function explained<T>(subject: string, step: () => T): T {
  try {
    return step();
  } catch (error) {
    throw new InputError(`cannot use ${subject} (${messageOf(error)}); it must be an existing directory`);
  }
}

// A dead mount cannot even be stat'ed.
function resolveMountpoint(path: string): string {
  const resolved = join(realpathSync(dirname(path)), basename(path));
  return isMounted(resolved) ? resolved : realpathSync(resolved);
}

function answers(mountpoint: string): boolean {
  try {
    statfsSync(mountpoint);
    return true;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== "ENOTCONN";
  }
}

/** Whether the topmost mount at the path is a chaosfs, living or dead. */
export function isMounted(path: string): boolean {
  const unescape = (text = ""): string =>
    text.replace(/\\(\d{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));
  const mounts = readFileSync("/proc/self/mounts", "utf8").split("\n");
  return mounts.map((line) => line.split(" ")).findLast((fields) => unescape(fields[1]) === path)?.[2] === type;
}

export function openOriginal({ original }: Volume): number {
  const fd = orErrno(libc.openText(AT_FDCWD, original, O_PATH | O_DIRECTORY | O_CLOEXEC, 0));
  if (fd < 0) throw new InputError(`cannot open the original directory ${original}: ${errnoName(-fd)}`);
  return fd;
}

/** The capabilities, beside the one to mount, without which some user's request would go wrong. By bit. */
const capabilities = { CHOWN: 0, DAC_OVERRIDE: 1, FOWNER: 3, FSETID: 4, SETGID: 6, SETUID: 7, SETPCAP: 8 };

function checkCapabilities(): void {
  const missing = Object.entries(capabilities).find(([, bit]) => !hasCapability(bit));
  if (missing) throw new InputError(`this process lacks CAP_${missing[0]}; ${needPrivilege}`);
}

/** Mounts the volume, on top of a dead predecessor if there is one: the bare directory never shows in between. */
export function mount({ mountpoint }: Volume, originalFd: number): { device: number; mountFlags: number } {
  checkCapabilities();
  const mountFlags = statFileSystem(originalFd).u32(statfs.flags) & inheritedFlags;
  const device = orErrno(libc.openText(AT_FDCWD, "/dev/fuse", O_RDWR | O_NONBLOCK | O_CLOEXEC, 0));
  if (device === -errno.ENOENT || device === -errno.ENODEV) {
    throw new InputError(`/dev/fuse is missing; load the node's fuse module, and ${needPrivilege}`);
  }
  if (device < 0) throw new InputError(`cannot open /dev/fuse (${errnoName(-device)}); ${needPrivilege}`);

  // With default_permissions the kernel checks access itself, and only it knows the caller's supplementary groups.
  const options = `fd=${device},rootmode=40000,user_id=0,group_id=0,allow_other,default_permissions`;
  const result = orErrno(libc.mount("chaosfs", mountpoint, type, mountFlags, options));
  if (result === 0) return { device, mountFlags };
  libc.close(device);
  const remedy = result === -errno.EPERM || result === -errno.EACCES ? `; ${needPrivilege}` : "";
  throw new InputError(`cannot mount on ${mountpoint} (${errnoName(-result)})${remedy}`);
}

/** Takes away our mount and the dead ones under it, even if files are open. */
export function unmount({ mountpoint }: Volume): void {
  while (isMounted(mountpoint)) {
    const result = orErrno(libc.umount(mountpoint, MNT_DETACH));
    if (result < 0) throw new Error(`cannot unmount ${mountpoint}: ${errnoName(-result)}`);
  }
}
