import { readFileSync } from "node:fs";
import { F_GETFL, F_RDLCK, F_UNLCK, F_WRLCK, O_ACCMODE, O_RDWR } from "../linux/constants.js";
import { check, orErrno } from "../../kernel/errors.js";
import { reopen } from "../linux/files.js";
import { libc } from "../../kernel/libc.js";
import { Memory } from "../../kernel/memory.js";

const F_OFD_GETLK = 36;
const F_OFD_SETLK = 37;
const endOfFile = 2n ** 63n - 1n;
const flock = Memory.of(32);

export interface Range {
  type: number;
  start: bigint;
  /** The last byte covered. */
  end: bigint;
}

export function conflict(a: Range, b: Range): boolean {
  return a.start <= b.end && b.start <= a.end && (a.type === F_WRLCK || b.type === F_WRLCK);
}

/**
 * One owner's byte-range locks on one file. They are open file description locks on a descriptor of its own, so the
 * backing kernel does the splitting and merging, and they exclude processes beneath the mount as well.
 */
export class Holder {
  private readonly fd: number;

  constructor(
    readonly handle: number,
    public pid: number,
  ) {
    try {
      // The owner may later ask for the other kind of lock through another handle.
      this.fd = reopen(handle, O_RDWR);
    } catch {
      this.fd = reopen(handle, check(libc.fcntl(handle, F_GETFL, 0)) & O_ACCMODE);
    }
  }

  /** Zero or a negated errno. It never waits. */
  set(range: Range): number {
    return orErrno(libc.fcntl(this.fd, F_OFD_SETLK, encode(range)));
  }

  /** A lock that stands in the way of `range`. Its pid is known only if a process beneath the mount holds it. */
  blocker(range: Range): (Range & { pid: number }) | undefined {
    check(libc.fcntl(this.fd, F_OFD_GETLK, encode(range)));
    const type = flock.view.getInt16(0, true);
    if (type === F_UNLCK) return undefined;
    const [start, length] = [BigInt(flock.i64(8)), BigInt(flock.i64(16))];
    return { type, start, end: length === 0n ? endOfFile : start + length - 1n, pid: Math.max(0, flock.i32(24)) };
  }

  ranges(): Range[] {
    const listed = readFileSync(`/proc/self/fdinfo/${this.fd}`, "utf8").matchAll(/(READ|WRITE) .* (\d+) (\d+|EOF)$/gm);
    return Array.from(listed, ([, type, start = "", end = ""]) => ({
      type: type === "READ" ? F_RDLCK : F_WRLCK,
      start: BigInt(start),
      end: end === "EOF" ? endOfFile : BigInt(end),
    }));
  }

  close(): void {
    libc.close(this.fd);
  }
}

function encode({ type, start, end }: Range): number {
  flock.bytes.fill(0);
  flock.set32(0, type);
  flock.set64(8, start);
  flock.set64(16, end === endOfFile ? 0n : end - start + 1n);
  return flock.address;
}
