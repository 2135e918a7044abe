// An override is shown to the caller of `stat` and kept out of the kernel's inode. There, a wrong size would cut off
// reads and dirty pages, a wrong kind would break every open descriptor for good, and a wrong mode could grant access.
import { errno } from "../../../api/errno.js";
import { changesIdentity, fileKinds, type IoAttr } from "../../../api/io/fault.js";
import { opcode } from "../fuse/protocol.js";
import { expireAttributes } from "../fuse/reply.js";
import { S_IFMT } from "../linux/constants.js";
import { statx } from "../linux/files.js";
import type { Memory } from "../../kernel/memory.js";
import { pathAt, type Call, type Operation } from "../ops/operation.js";
import { bearsMount } from "../common/views.js";

/** Offsets in `fuse_attr`, and in `fuse_statx`. A time has two: its seconds and its nanoseconds. */
// prettier-ignore
const fuseAttr = {
  ino: 0, size: 8, blocks: 16, atime: [24, 48], mtime: [32, 52], ctime: [40, 56], mode: 60, nlink: 64, uid: 68, gid: 72,
  rdev: 76,
} as const;
const timeAt = (offset: number): readonly [number, number] => [offset, offset + 8];
const fuseStatx = { ...statx, atime: timeAt(statx.atime), mtime: timeAt(statx.mtime), ctime: timeAt(statx.ctime) };

/** Where the attributes begin in each reply. */
const startIn = { getattr: 16, statx: 32, entry: 40 };

/** Where two faults set one field, the older wins. */
function merged(overrides: (IoAttr | undefined)[]): IoAttr {
  const fields = overrides.toReversed().flatMap((attr) => Object.entries(attr ?? {}));
  return Object.fromEntries(fields.filter(([, value]) => value !== undefined));
}

export function overriddenGetattr(getattr: Operation): Operation {
  return { ...getattr, serve: (call) => serveOverridden(getattr, call) };
}

function serveOverridden(getattr: Operation, call: Call): number {
  const { request, reply, volume, hits } = call;
  const result = getattr.serve(call);
  if (result < 0 || !hits.some((hit) => hit.attr)) return result;
  const attr = merged(hits.map((hit) => hit.attr));
  if (request.opcode === opcode.statx) override(reply.body, startIn.statx, fuseStatx, attr, request.disguise);
  else override(reply.body, startIn.getattr, fuseAttr, attr, request.disguise);
  // The kernel takes an answer that a notice has overtaken to be out of date. It passes it on, but does not keep it.
  expireAttributes(volume.device, request.disguise * 2 ** 32 + request.nodeId);
  return result;
}

type Layout = typeof fuseAttr | typeof fuseStatx;

function override(body: Memory, start: number, at: Layout, attr: IoAttr, disguise: number): void {
  for (const name of ["ino", "size", "blocks"] as const) {
    if (attr[name] !== undefined) body.set64(start + at[name], attr[name]);
  }
  for (const name of ["nlink", "uid", "gid"] as const) {
    if (attr[name] !== undefined) body.set32(start + at[name], attr[name]);
  }
  for (const name of ["atime", "mtime", "ctime"] as const) {
    if (attr[name] === undefined) continue;
    body.set64(start + at[name][0], attr[name].sec);
    body.set32(start + at[name][1], attr[name].nsec);
  }
  const mode = body.u32(start + at.mode);
  body.set32(start + at.mode, (disguise ? typeOf(disguise) : mode & S_IFMT) | (attr.perm ?? mode & 0o7777));
}

// An inode's type and rdev are fixed for life, so a name shows others by leading to another inode: one that has the
// same node in the low word of its id, and a disguise in the high word. The id stays within a number's 53 bits.
const disguiseOf = (type: number, rdev: number): number => (type >> 12) | ((rdev % 131_071) << 4);
const typeOf = (disguise: number): number => (disguise << 12) & S_IFMT;

/** Prepares the kernel's inode for the check of attributes that follows, which is where a call is decided. */
export function overriddenLookup(lookup: Operation): Operation {
  return {
    ...lookup,
    serve(call) {
      const result = lookup.serve(call);
      if (result < 0) return result;
      const overrides = call.faults
        .selecting({ ...lookup, methods: ["getattr"] }, call)
        .flatMap(({ rule }) => rule.attr ?? []);
      if (overrides.length === 0) return result;
      // When a name leads to another inode, the kernel detaches the mounts on and below it for good.
      const keepsIdentity = bearsMount(call.volume, () => [pathAt(call, 0)]);
      overrideEntry(call.reply.body, {
        ...merged(overrides),
        ...(keepsIdentity && { kind: undefined, rdev: undefined }),
      });
      return result;
    },
  };
}

function overrideEntry(body: Memory, attr: IoAttr): void {
  const real = (offset: number): number => body.u32(startIn.entry + offset);
  const mode = real(fuseAttr.mode);
  const type = attr.kind ? fileKinds[attr.kind] : mode & S_IFMT;
  const isDevice = type === fileKinds.charDevice || type === fileKinds.blockDevice;
  const rdev = isDevice ? (attr.rdev ?? real(fuseAttr.rdev)) : 0;
  if (type === (mode & S_IFMT) && rdev === real(fuseAttr.rdev)) {
    const allowed = allowedBy(attr, { perm: mode, uid: real(fuseAttr.uid), gid: real(fuseAttr.gid) });
    body.set32(startIn.entry + fuseAttr.mode, mode & (allowed | ~0o777));
  } else {
    body.set32(4, disguiseOf(type, rdev));
    // With no permissions, a false device opens no real one to an ordinary user.
    body.set32(startIn.entry + fuseAttr.mode, type);
    body.set32(startIn.entry + fuseAttr.rdev, rdev);
  }
}

/** For the real owner, the real group and the rest: every permission that the override might give one of them. */
function allowedBy(attr: IoAttr, real: { perm: number; uid: number; gid: number }): number {
  const { perm, uid, gid } = { ...real, ...attr };
  const [owner, group, other] = [(perm >> 6) & 7, (perm >> 3) & 7, perm & 7];
  const asOwner = uid === real.uid ? 0 : owner;
  const asEither = gid === real.gid ? 0 : group | other;
  const forOwner = uid === real.uid ? owner : group | other;
  return (forOwner << 6) | ((group | asOwner | asEither) << 3) | other | asOwner | asEither;
}

/** It also makes the kernel look the name up again, which finds the real file once the fault has ended. */
const stale: Operation = { serve: () => -errno.ESTALE };

const blindToKind: number[] = [opcode.forget, opcode.getxattr, opcode.listxattr, opcode.statfs];

/** For a request about a file in disguise, which can be looked at but not used. */
export function disguised(operation: Operation, { request }: Call): Operation {
  if (blindToKind.includes(request.opcode)) return operation;
  if (request.opcode !== opcode.getattr && request.opcode !== opcode.statx) return stale;
  return {
    ...operation,
    serve: (call) =>
      call.hits.some((hit) => changesIdentity(hit.attr)) ? serveOverridden(operation, call) : -errno.ESTALE,
  };
}
