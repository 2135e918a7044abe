import { errno } from "../../../api/errno.js";
import type { IoMethod } from "../../../api/io/fault.js";
import { GETATTR_FH } from "../fuse/protocol.js";
import { AT_EMPTY_PATH, AT_FDCWD, S_IFDIR, S_IFMT } from "../linux/constants.js";
import { check } from "../../kernel/errors.js";
import { pathOfFd, statFd, statFileSystem, statfs, status, statx } from "../linux/files.js";
import { libc } from "../../kernel/libc.js";
import { Memory } from "../../kernel/memory.js";
import { field } from "../state/node-records.js";
import { cacheAttributes } from "./caching.js";
import { gateMethods } from "./data.js";
import type { Call, Operation } from "./operation.js";

function putAttributes(call: Call, fd: number): number {
  check(statFd(fd));
  call.reply.putLifetime(0, 8, cacheAttributes(call, call.node));
  call.reply.putAttributes(16);
  return 104;
}

export const getattr: Operation = {
  // stat and fstat never carry a handle. The kernel sends one when it is about to read.
  methods: (call) => (call.request.u32(0) & GETATTR_FH ? gateMethods(call, call.request.u32(8)) : ["getattr"]),
  serve: (call) => putAttributes(call, call.descriptors.of(call.node)),
};

/** Sent in place of `getattr` to a caller who wants the time of birth. */
export const extendedGetattr: Operation = {
  methods: ["getattr"],
  serve(call) {
    const { reply } = call;
    check(statFd(call.descriptors.of(call.node)));
    reply.body.bytes.fill(0, 0, 32);
    reply.putLifetime(0, 8, cacheAttributes(call, call.node));
    reply.body.setWords(32, status, 0, statx.end);
    return 32 + statx.end;
  },
};

// prettier-ignore
const valid = {
  mode: 1, uid: 2, gid: 4, size: 8, atime: 16, mtime: 32, handle: 64, atimeNow: 128, mtimeNow: 256, clearSetid: 2048,
} as const;

const owner = valid.uid | valid.gid;
const times = valid.atime | valid.mtime;
const anyChange = valid.mode | owner | valid.size | times;

export const setattr: Operation = {
  methods({ request }) {
    const changes = request.u32(0);
    const methods: IoMethod[] = changes & anyChange ? ["setattr"] : [];
    if (changes & valid.mode) methods.push("chmod");
    if (changes & owner) methods.push("chown");
    if (changes & valid.size) methods.push("truncate");
    else if (changes & times) methods.push("utimens");
    return methods;
  },

  serve(call) {
    const { request } = call;
    const changes = request.u32(0);
    const fd = call.descriptors.of(call.node);
    if (!(changes & anyChange) && !mayDropPrivileges(call, fd)) return -errno.EPERM;
    // The kernel marks each chown so, even root's, which clears only what a chown beneath clears by itself.
    const keepsSetid = changes & valid.mode || (changes & owner && call.identity.isRoot);
    call.identity.clearSetid(!keepsSetid && (changes & valid.clearSetid) !== 0);
    // A request that changes nothing is the kernel's way to have privileges dropped, which an idle chown does.
    if (changes & owner || !(changes & anyChange)) {
      const uid = changes & valid.uid ? request.u32(76) | 0 : -1;
      const gid = changes & valid.gid ? request.u32(80) | 0 : -1;
      check(libc.fchownat(fd, "", uid, gid, AT_EMPTY_PATH));
    }
    if (changes & valid.mode) check(libc.chmod(pathOfFd(fd), request.u32(68)));
    if (changes & valid.size) {
      const size = request.i64(16);
      check(changes & valid.handle ? libc.ftruncate(request.u32(8), size) : libc.truncate(pathOfFd(fd), size));
    }
    if (changes & times) setTimes(call, fd, changes);
    return putAttributes(call, fd);
  },
};

const setuid = 0o4000;
const executableSetgid = 0o2010;

/** `chown(-1, -1)` arrives unchecked, and looks like the request before a write. That one needs a writer. */
function mayDropPrivileges({ identity, nodes, node, request }: Call, fd: number): boolean {
  if (identity.isRoot || nodes.records.get(node, field.writers) > 0) return true;
  check(statFd(fd));
  const mode = status.u32(statx.mode);
  const hasAny = (mode & setuid) !== 0 || (mode & executableSetgid) === executableSetgid;
  return !hasAny || (mode & S_IFMT) === S_IFDIR || status.u32(statx.uid) === request.uid;
}

const UTIME_NOW = 2 ** 30 - 1;
const UTIME_OMIT = 2 ** 30 - 2;
const timespecs = Memory.of(32);

function setTimes({ request }: Call, fd: number, changes: number): void {
  const nanoseconds = (given: number, now: number, offset: number): number => {
    if (changes & now) return UTIME_NOW;
    return changes & given ? request.u32(offset) : UTIME_OMIT;
  };
  timespecs.set64(0, request.i64(32));
  timespecs.set64(8, nanoseconds(valid.atime, valid.atimeNow, 56));
  timespecs.set64(16, request.i64(40));
  timespecs.set64(24, nanoseconds(valid.mtime, valid.mtimeNow, 60));
  check(libc.utimensat(AT_FDCWD, pathOfFd(fd), timespecs.address, 0));
}

export const fileSystemStatus: Operation = {
  methods: ["statfs"],
  serve({ descriptors, node, reply: { body } }) {
    const found = statFileSystem(descriptors.of(node));
    body.bytes.fill(0, 0, 80);
    body.setWords(0, found, statfs.blocks, 40);
    body.set32(40, found.u32(statfs.bsize));
    body.set32(44, found.u32(statfs.namelen));
    body.set32(48, found.u32(statfs.frsize));
    return 80;
  },
};
