import type { IoMethod } from "../../../api/io/fault.js";
import { maxTransfer, WRITE_CACHE } from "../fuse/protocol.js";
import { F_GETFL, F_SETFL, O_ACCMODE, O_APPEND, O_DIRECT, O_DSYNC, O_SYNC, O_WRONLY } from "../linux/constants.js";
import { check, orErrno } from "../../kernel/errors.js";
import { libc, pageSize } from "../../kernel/libc.js";
import { Memory } from "../../kernel/memory.js";
import { handleField } from "../state/handles.js";
import { activity } from "../state/seats.js";
import { nodeAt, noReply, ticketOf, type Call, type Operation } from "./operation.js";

const WRITE_KILL_SUIDGID = 4;
const RWF_DSYNC = 2;
const RWF_SYNC = 4;
const RWF_APPEND = 16;

/** Keeps the backing descriptor's O_DIRECT in step with the application's, which fcntl can change at any time. */
function matchDirect({ handles }: Call, handle: number, flags: number): void {
  const current = handles.get(handle, handleField.flags);
  if (((current ^ flags) & O_DIRECT) === 0) return;
  check(libc.fcntl(handle, F_SETFL, (libc.fcntl(handle, F_GETFL, 0) & ~O_DIRECT) | (flags & O_DIRECT)));
  handles.set(handle, handleField.flags, current ^ O_DIRECT);
}

/** The check of attributes that comes before a read stands for that read, whether or not the data is cached. */
export function gateMethods({ handles, faults }: Call, handle: number): IoMethod[] {
  if ((handles.get(handle, handleField.flags) & O_ACCMODE) === O_WRONLY) return [];
  if (handles.get(handle, handleField.uncached)) return [];
  handles.set(handle, handleField.gatedBy, faults.newest);
  return ["read"];
}

export const read: Operation = {
  methods: ["read"],
  // What no gate has seen is a page fault or a splice.
  countedBy: ({ handles, request }) => handles.get(request.handle, handleField.gatedBy),
  serve(call) {
    const { request, reply } = call;
    matchDirect(call, request.handle, request.u32(32));
    return orErrno(libc.pread(request.handle, reply.body.address, request.u32(16), request.i64(8)));
  },
};

/**
 * The kernel cuts a write in two where it leaves a page that is not cached, and does not mark the second part. So that
 * the call counts once, a write from inside a page exactly to its end is taken for a first part, unless it looks like
 * one of a series of equal records.
 */
function writeCountedBy({ handles, request, faults }: Call): number {
  const { handle } = request;
  if (handles.get(handle, handleField.uncached)) return 0;
  const [offset, size] = [request.u32(8), request.u32(16)];
  const continues = offset !== 0 && (offset | 0) === handles.get(handle, handleField.continuesAt);
  const lastSize = handles.get(handle, handleField.lastWriteSize);
  const isRecord = size === lastSize || request.u32(32) & O_DIRECT || (lastSize === 0 && size % 512 === 0);
  const isCut = !continues && !isRecord && size < pageSize && (offset % pageSize) + size === pageSize;
  handles.set(handle, handleField.continuesAt, isCut ? offset + size : 0);
  if (!continues && !isCut) handles.set(handle, handleField.lastWriteSize, size);
  if (isCut) handles.set(handle, handleField.splitUnder, faults.newest);
  return continues ? handles.get(handle, handleField.splitUnder) : 0;
}

const vector = Memory.of(16);

export const write: Operation = {
  methods: ["write"],
  countedBy: writeCountedBy,
  serve(call) {
    const { request } = call;
    const { handle } = request;
    const size = request.u32(16);
    const writeFlags = request.u32(20);
    const flags = writeFlags & WRITE_CACHE ? 0 : request.u32(32);
    matchDirect(call, handle, flags);
    call.identity.clearSetid((writeFlags & WRITE_KILL_SUIDGID) !== 0);
    vector.set64(0, request.address(40));
    vector.set64(8, size);
    const how = (flags & O_APPEND ? RWF_APPEND : 0) | syncFlag(call, flags);
    return putSize(call, check(libc.pwritev2(handle, vector.address, 1, request.i64(8), how)));
  },
  refuse({ handles, request }, errno) {
    handles.set(request.handle, handleField.continuesAt, 0);
    return -errno;
  },
};

/** The kernel follows a synchronous write with an fsync only if it went through the page cache. */
function syncFlag({ handles, request }: Call, flags: number): number {
  if (!(flags & O_DSYNC) || !handles.get(request.handle, handleField.uncached)) return 0;
  return (flags & O_SYNC) === O_SYNC ? RWF_SYNC : RWF_DSYNC;
}

function putSize({ reply }: Call, size: number | bigint): number {
  reply.body.set64(0, size);
  return 8;
}

function sync(call: Call): number {
  const { request, seats, seat } = call;
  const dataOnly = (request.u32(8) & 1) !== 0;
  seats.set(seat, activity.syncing);
  if (seats.count(activity.syncing) < seats.present()) {
    return orErrno(dataOnly ? libc.fdatasync(request.handle) : libc.fsync(request.handle));
  }
  // The last worker must not wait for the disk.
  call.post({ kind: "sync", ...ticketOf(call), handle: request.handle, dataOnly });
  return noReply;
}

export const fsync: Operation = { methods: ["fsync"], serve: sync };
export const fsyncdir: Operation = { methods: ["fsyncdir", "fsync"], serve: sync };

export const fallocate: Operation = {
  methods: ["allocate"],
  serve({ request, identity }) {
    identity.clearSetid(!identity.isRoot);
    return orErrno(libc.fallocate(request.handle, request.u32(24), request.i64(8), request.i64(16)));
  },
};

/** Only the search for data and holes gets here. */
export const lseek: Operation = {
  serve: (call) => putSize(call, check(libc.lseek(call.request.handle, call.request.i64(8), call.request.u32(16)))),
};

/** Callers repeat a short copy, and this keeps one request from occupying a worker for long. */
const maxCopy = 64 * maxTransfer;

export const copyFileRange: Operation = {
  methods: ["read", "write"],
  paths: (call) => [call.nodes.pathOf(call.node), call.nodes.pathOf(nodeAt(call, 16))],
  serve(call) {
    const { request } = call;
    const size = Math.min(Number(request.i64(40)), maxCopy);
    // This request does not say whether the application still has O_DIRECT on.
    for (const handle of [request.handle, request.u32(24)]) matchDirect(call, handle, 0);
    call.identity.clearSetid(!call.identity.isRoot);
    const copied = libc.copyFileRange(
      request.handle,
      request.address(8),
      request.u32(24),
      request.address(32),
      size,
      0,
    );
    return putSize(call, check(copied));
  },
};
