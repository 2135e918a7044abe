// FUSE worker threads load this file and glob.ts, so neither imports anything heavy.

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

/** A checked IO fault, as plain data that can be posted to a worker. It has a delay, an errno or both. */
export interface IoRule {
  /** Never empty: a fault that names no method has them all. */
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
  /** A hit waits this long, drawn evenly from the range. The bounds may be equal, and may have fractions. */
  delay?: { minMs: number; maxMs: number };
  /** A hit then fails with this positive error number, or with one drawn from 7 to 53. */
  errno?: number | "random";
}
