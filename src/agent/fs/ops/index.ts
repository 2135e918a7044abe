import { errno } from "../../../api/errno.js";
import { opcode } from "../fuse/protocol.js";
import { extendedGetattr, fileSystemStatus, getattr, setattr } from "./attributes.js";
import { copyFileRange, fallocate, fsync, fsyncdir, lseek, read, write } from "./data.js";
import { readdir } from "./listing.js";
import { getlk, setlk, setlkw } from "./locking.js";
import { link, lookup, mkdir, mknod, readlink, rename, rename2, rmdir, symlink, unlink } from "./names.js";
import { create, flush, open, opendir, release, releasedir, tmpfile } from "./opening.js";
import type { Operation } from "./operation.js";
import { batchForget, forget, init, interrupt } from "./session.js";
import { getxattr, listxattr, removexattr, setxattr } from "./xattrs.js";

type Name = keyof typeof opcode;

// prettier-ignore
const byName: Record<Name, Operation> = {
  init, interrupt, forget, batchForget,
  lookup, mknod, mkdir, symlink, link, unlink, rmdir, rename, rename2, readlink,
  getattr, statx: extendedGetattr, setattr, statfs: fileSystemStatus,
  getxattr, listxattr, setxattr, removexattr,
  open, opendir, create, tmpfile, flush, release, releasedir,
  read, write, fsync, fsyncdir, fallocate, lseek, copyFileRange, readdir,
  getlk, setlk, setlkw,
};

const byOpcode = new Map<number, Operation>(Object.entries(byName).map(([name, one]) => [opcode[name as Name], one]));

/** The kernel stops asking after this answer, and does without. */
const unsupported: Operation = { serve: () => -errno.ENOSYS };

export function operationFor(code: number): Operation {
  return byOpcode.get(code) ?? unsupported;
}
