// The system calls of the differential test. Names and descriptors are few, so that calls meet on the same files.
import { constants } from "node:fs";
import fc from "fast-check";

const { O_RDONLY, O_WRONLY, O_RDWR, O_CREAT, O_EXCL, O_TRUNC, O_APPEND, O_DIRECT, O_NOFOLLOW, O_NOATIME } = constants;
const O_TMPFILE = 0o20000000 | constants.O_DIRECTORY;
const of = fc.constantFrom;

export const users = {
  root: {},
  member: { uid: 1000, gid: 2000, groups: [3000] },
  other: { uid: 1001, gid: 3000 },
};

// Paths are Latin-1, so "\xff" is one byte and no UTF-8. None climbs or is absolute, so no symlink leads out.
const path = of("a", "a", "a", "b", "b", "\xff\n", "team", "team/a", "team/b", "sticky", "sticky/a", "a/b");
const slot = of(0, 0, 1);
// No mode or umask makes a setgid file that its group cannot execute: see docs/exactness.md.
const mode = of(0o777, 0o666, 0o660, 0o600, 0o444, 0o1777, 0o2770, 0o4777, 0o4666, 0o6777);
const offset = of(0, 1, 100, 4095, 4096, 8192, 70_000);
const size = of(0, 1, 100, 4096, 8192, 140_000);
const byte = fc.integer({ min: 1, max: 255 });
const time = fc.tuple(of(-5, 0, 1e9, 2 ** 32), of(0, 1, 999_999_999));
const attribute = of("user.a", "user.a", "user.a", "trusted.a");
const openFlags = fc
  .tuple(
    of(O_RDWR, O_RDWR, O_RDWR, O_RDONLY, O_WRONLY),
    of(0, O_CREAT, O_CREAT, O_CREAT, O_CREAT | O_EXCL, O_CREAT | O_TRUNC, O_TMPFILE),
    of(0, 0, 0, O_APPEND, O_DIRECT, O_NOFOLLOW, O_NOATIME, constants.O_SYNC),
  )
  .map(([access, creation, manner]) => access | creation | manner);
const lock = [slot, of("read", "write", "none"), of(0, 5, 10), of(0, 5, 10)];

/** The arguments of each call. system-calls.js has a function of each name. */
const calls = {
  open: [slot, path, openFlags, mode],
  close: [slot],
  umask: [of(0, 0o022, 0o067)],
  mkdir: [path, mode],
  mkfifo: [path, mode],
  symlink: [path, path],
  readlink: [path],
  link: [path, path],
  linkOpen: [slot, path],
  unlink: [path],
  rmdir: [path],
  rename: [path, path, of(0, 0, 1, 2)],
  list: [of(".", "a", "team", "sticky")],
  lstat: [path],
  fstat: [slot],
  access: [path, of(1, 2, 4)],
  chmod: [path, mode],
  fchmod: [slot, mode],
  chown: [path, of(-1, -1, 0, 1000), of(-1, 0, 2000, 3000)],
  utimens: [path, time, time],
  touch: [path],
  truncate: [path, offset],
  ftruncate: [slot, offset],
  write: [slot, size, byte],
  pwrite: [slot, size, byte, offset],
  pread: [slot, size, offset],
  store: [slot, offset, byte],
  copy: [slot, slot, size, offset],
  fallocate: [slot, of(0, 1, 3, 16), offset, size],
  seek: [slot, offset, of(0, 2)],
  seekHole: [slot, offset, offset],
  fsync: [slot],
  setFlags: [slot, of(0, O_APPEND, O_DIRECT)],
  setxattr: [path, attribute, of("", "value"), of(0, 0, 1, 2)],
  getxattr: [path, attribute, of(0, 2, 64)],
  listxattr: [path, of(0, 8, 256)],
  removexattr: [path, attribute],
  setAcl: [path, of("access", "default"), of(1000, 1001), of(0, 4, 7)],
  posixLock: lock,
  ofdLock: lock,
  testLock: lock,
  flock: [slot, of(1, 2, 8)],
};

const often = { open: 8, chmod: 3, fchmod: 2, pwrite: 3, fstat: 3, lstat: 3, setxattr: 4, getxattr: 2, removexattr: 2 };

export const callNames = Object.keys(calls);

/** Each step is `[user, call, ...arguments]`. */
export function randomSteps(seed: number, count: number) {
  const step = fc.oneof(
    ...Object.entries(calls).map(([name, args]) => ({
      weight: often[name] ?? 1,
      arbitrary: fc.tuple<unknown[]>(of("root", "root", "member", "member", "other"), fc.constant(name), ...args),
    })),
  );
  return fc.sample(step, { seed, numRuns: count, unbiased: true });
}
