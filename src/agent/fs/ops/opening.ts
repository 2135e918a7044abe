import { errno } from "../../../api/errno.js";
import { FOPEN_KEEP_CACHE } from "../fuse/protocol.js";
import { O_ACCMODE, O_APPEND, O_CLOEXEC, O_CREAT, O_DIRECT, O_DIRECTORY, O_EXCL } from "../linux/constants.js";
import { O_NOATIME, O_PATH, O_RDONLY, O_SYNC, O_TMPFILE, O_TRUNC } from "../linux/constants.js";
import { check, negatedErrno, orErrno } from "../../kernel/errors.js";
import { reopen } from "../linux/files.js";
import { libc } from "../../kernel/libc.js";
import { hasHadBacking } from "../state/io-modes.js";
import { field } from "../state/node-records.js";
import { entrySize, putEntry } from "./names.js";
import { noReply, pathAt, ticketOf, type Call, type Operation } from "./operation.js";
import { endPassthrough, offerPassthrough } from "./passthrough.js";

const OPEN_KILL_SUIDGID = 1;

/**
 * The flags that the backing file is opened with. O_APPEND comes with each write instead, since a mapped page must be
 * written in place. For O_SYNC the kernel sends an fsync, unless the write is direct.
 */
function backingFlags(flags: number): number {
  return flags & (O_ACCMODE | O_TRUNC | O_NOATIME | O_DIRECT | (flags & O_DIRECT ? O_SYNC : 0));
}

/** Hands `fd` to the kernel as a handle, which pins its node until the release. */
function putHandle(call: Call, offset: number, node: number, fd: number, openFlags: number): number {
  call.nodes.pin(node);
  call.handles.open(fd, call.request.u32(0) & (O_ACCMODE | O_DIRECT));
  call.reply.body.set64(offset, fd);
  call.reply.body.set64(offset + 8, openFlags);
  return offset + 16;
}

function countWriter({ nodes }: Call, node: number, flags: number, change: 1 | -1): void {
  if ((flags & O_ACCMODE) !== O_RDONLY) nodes.records.addAtomically(node, field.writers, change);
}

function putFile(call: Call, offset: number, node: number, fd: number): number {
  const keepsCache = !call.volume.shared && !hasHadBacking(call.nodes, node);
  const end = putHandle(call, offset, node, fd, keepsCache ? FOPEN_KEEP_CACHE : 0);
  countWriter(call, node, call.request.u32(0), 1);
  offerPassthrough(call, offset, node, fd);
  return end;
}

export const open: Operation = {
  methods: ["open"],
  serve(call) {
    const flags = call.request.u32(0);
    if (flags & O_TRUNC) call.identity.clearSetid((call.request.u32(4) & OPEN_KILL_SUIDGID) !== 0);
    return putFile(call, 0, call.node, openFile(call.descriptors.of(call.node), flags));
  },
};

function openFile(pathFd: number, flags: number): number {
  try {
    return reopen(pathFd, backingFlags(flags));
  } catch (error) {
    const mayBeAppendOnly = flags & O_APPEND && negatedErrno(error) === -errno.EPERM;
    if (!mayBeAppendOnly) throw error;
    return reopen(pathFd, backingFlags(flags) | O_APPEND);
  }
}

export const opendir: Operation = {
  methods: ["opendir"],
  serve: (call) => putHandle(call, 0, call.node, reopen(call.descriptors.of(call.node), O_RDONLY | O_DIRECTORY), 0),
};

function putCreated(call: Call, fd: number, name: Uint8Array): number {
  try {
    const node = putEntry(call, reopen(fd, O_PATH), name);
    const end = putFile(call, entrySize, node, fd);
    // The entry's attributes got their lifetime before the file got passthrough.
    if (hasHadBacking(call.nodes, node)) call.reply.putLifetime(24, 36, 0);
    return end;
  } catch (error) {
    libc.close(fd);
    throw error;
  }
}

export const create: Operation = {
  methods: ["create"],
  paths: (call) => [pathAt(call, 16)],
  serve(call) {
    const { request } = call;
    const [flags, mode] = [request.u32(0), request.u32(4)];
    const directory = call.descriptors.of(call.node);
    call.identity.createWith(request.u32(8));
    const exclusive = backingFlags(flags) | O_CREAT | O_EXCL | O_CLOEXEC;
    const fd = orErrno(libc.openat(directory, request.address(16), exclusive, mode));
    // Someone beneath the mount got there first. The kernel must look again, and check the caller's right to that file.
    if (fd === -errno.EEXIST && !(flags & O_EXCL)) return -errno.ESTALE;
    return fd < 0 ? fd : putCreated(call, fd, request.name(16));
  },
};

export const tmpfile: Operation = {
  methods: ["create"],
  serve(call) {
    const { request } = call;
    const directory = call.descriptors.of(call.node);
    call.identity.createWith(request.u32(8));
    const flags = backingFlags(request.u32(0)) | (request.u32(0) & O_EXCL) | O_TMPFILE | O_CLOEXEC;
    return putCreated(call, check(libc.openText(directory, ".", flags, request.u32(4))), Buffer.from("#unnamed"));
  },
};

/** Whatever a close returns, it lets go of the caller's locks. */
function flushed(call: Call, result: number): number {
  const { node, request } = call;
  if (!call.nodes.records.get(node, field.locked)) return result;
  call.post({ kind: "flush", ...ticketOf(call), node, owner: BigInt(request.i64(16)), result });
  return noReply;
}

export const flush: Operation = {
  methods: ["flush"],
  // Network file systems write back and report errors on each close, so there must be one.
  serve(call) {
    const copy = libc.dup(call.request.handle);
    return flushed(call, copy < 0 ? 0 : orErrno(libc.close(copy)));
  },
  refuse: (call, errno) => flushed(call, -errno),
};

function close(call: Call): number {
  const { nodes, node, request } = call;
  const locked = nodes.records.get(node, field.locked);
  if (locked) call.post({ kind: "release", ...ticketOf(call), node, handle: request.handle });
  else libc.close(request.handle);
  nodes.unpin(node);
  return locked ? noReply : 0;
}

function closeFile(call: Call): number {
  countWriter(call, call.node, call.request.u32(8), -1);
  endPassthrough(call);
  return close(call);
}

// The kernel ignores the result of a release, and never sends it again.
export const release: Operation = { methods: ["release"], anonymous: true, serve: closeFile, refuse: closeFile };
export const releasedir: Operation = { methods: ["releasedir"], anonymous: true, serve: close, refuse: close };
