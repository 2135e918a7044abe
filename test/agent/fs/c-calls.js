// The calls that Node lacks, for application.js.
import koffi from "koffi";
import { errnoName } from "../../../dist/api/errno.js";

const libc = koffi.load(null);
const declared = new Map();

/** Calls a C function, and gives a failure as the name of its errno. */
export function c(prototype, ...args) {
  if (!declared.has(prototype)) declared.set(prototype, libc.func(prototype));
  const result = declared.get(prototype)(...args);
  return result === -1 ? errnoName(koffi.errno()) : result;
}

/** A byte-range lock. `command` is F_GETLK (5), F_SETLK (6), F_SETLKW (7) or F_OFD_SETLK (37). */
export function lock(fd, command, type, start = 0, length = 0) {
  const types = ["read", "write", "none"];
  const flock = new BigInt64Array([types.indexOf(type), start, length, 0].map(BigInt));
  const result = c("int fcntl(int, int, void *)", fd, command, flock);
  if (command !== 5 || result !== 0) return result;
  return {
    type: types[Number(flock[0] & 3n)],
    start: Number(flock[1]),
    length: Number(flock[2]),
    pid: Number(flock[3]),
  };
}
