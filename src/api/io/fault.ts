// FUSE worker threads load this file and glob.ts, so neither imports anything heavy.
import type { Delay } from "../duration.js";

/**
 * The calls that a fault can name: those of Chaos Mesh 0.9, then those that its later versions added. One request may
 * go by two names: `setattr` also covers `truncate`, `chown`, `chmod` and `utimens`, and `setlk` covers `setlkw`.
 */
// prettier-ignore
export const ioMethods = [
  "open", "read", "write", "mkdir", "rmdir", "opendir", "fsync", "flush", "release", "truncate", "getattr", "chown",
  "chmod", "utimens", "allocate", "getlk", "setlk", "setlkw", "statfs", "readlink", "symlink", "create", "access",
  "link", "mknod", "rename", "unlink", "getxattr", "listxattr", "removexattr", "setxattr",
  "lookup", "forget", "setattr", "readdir", "releasedir", "fsyncdir", "bmap",
] as const;

export type IoMethod = (typeof ioMethods)[number];

/** Chaos Mesh's names for the types of file, with their bits in a mode. */
export const fileKinds = {
  namedPipe: 0o010000,
  charDevice: 0o020000,
  directory: 0o040000,
  blockDevice: 0o060000,
  regularFile: 0o100000,
  symlink: 0o120000,
  socket: 0o140000,
} as const;

export type FileKind = keyof typeof fileKinds;

/** Since 1970. */
export interface Timespec {
  sec: number;
  nsec: number;
}

/** What `stat` reports in place of the truth. */
export interface IoAttr {
  ino?: number;
  size?: number;
  blocks?: number;
  atime?: Timespec;
  mtime?: Timespec;
  ctime?: Timespec;
  kind?: FileKind;
  /** The low 12 bits of the mode, such as `0o644`. */
  perm?: number;
  nlink?: number;
  uid?: number;
  gid?: number;
  rdev?: number;
}

/** Whether the override needs another inode in the kernel, which never changes these two. */
export function changesIdentity(attr: IoAttr | undefined): boolean {
  return (attr?.kind ?? attr?.rdev) !== undefined;
}

export const fillings = ["zero", "random"] as const;

/** From 1 to `maxOccurrences` spans of the data are wrong, each of 1 to `maxLength` bytes. */
export interface IoMistake {
  filling: (typeof fillings)[number];
  maxOccurrences: number;
  maxLength: number;
}

/** A checked IO fault, as plain data that can be posted to a worker. It has at least one action. */
export interface IoRule {
  /** Never empty: a fault that names no method has all that its actions can affect. */
  methods: IoMethod[];
  /** For `compileGlob`, which is known to accept it. Absent: every file. */
  path?: string;
  /** For `compileRegex`. It is tried on the path below the mount point, which begins with no slash. */
  pathRegex?: string;
  /** One of the agent's volumes, exactly as it is listed. Absent: all of them. */
  volumePath?: string;
  /** The share of matching calls to hit, from 0 to 100. It may have a fraction. */
  percent: number;
  /** An unsigned 32-bit number that makes the draws repeatable. */
  seed?: number;
  /** This many matching calls pass before any is hit. */
  after?: number;
  /** The most calls to hit. */
  times?: number;
  /** A hit waits this long, drawn evenly from the range. The bounds may be equal, and may have fractions. */
  delay?: Delay;
  /** A hit then fails with this positive error number, or with one drawn from 7 to 53. */
  errno?: number | "random";
  attr?: IoAttr;
  mistake?: IoMistake;
  /** The bytes a second that all hits share. */
  throttle?: number;
}
