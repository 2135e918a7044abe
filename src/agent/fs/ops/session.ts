import { maxTransfer } from "../fuse/protocol.js";
import { pageSize } from "../../kernel/libc.js";
import { nodeAt, noReply, type Call, type Operation } from "./operation.js";
import { tryPassthrough } from "./passthrough.js";

const protocol = { major: 7, minor: 39 };

/** All that we ask of the kernel. Write-back caching is absent on purpose: an acknowledged write is in the file. */
const capabilities = {
  asyncRead: 1 << 0,
  // Locks go to the real files, so that they also bind whoever uses the volume without us.
  posixLocks: 1 << 1,
  flockLocks: 1 << 10,
  atomicTruncate: 1 << 3,
  bigWrites: 1 << 5,
  // Only the backing file system knows whether a default ACL overrides the umask.
  dontMask: 1 << 6,
  // A read checks the attributes first, which is how a fault reaches cached data.
  autoInvalidateData: 1 << 12,
  asyncDirectIo: 1 << 15,
  // A delayed lookup must not hold up the rest of its directory.
  parallelDirectoryOperations: 1 << 18,
  posixAcl: 1 << 20,
  maxPages: 1 << 22,
  // We clear setuid bits ourselves, which spares each write a request for security.capability.
  killPrivileges: 1 << 28,
  extendedSetxattr: 1 << 29,
};

/** The protocol's most. At the default of 12, a few delayed reads would hold up the read-ahead of every other file. */
const maxBackground = 0xffff;

export const init: Operation = {
  serve(call) {
    const { request, reply, volume } = call;
    const { body } = reply;
    const agreed = Object.values(capabilities).reduce((all, one) => all | one) & request.u32(12);
    body.bytes.fill(0, 0, 64);
    body.set32(0, protocol.major);
    body.set32(4, Math.min(protocol.minor, request.u32(4)));
    body.set32(8, request.u32(8));
    body.set32(12, agreed);
    body.view.setUint16(16, maxBackground, true);
    body.view.setUint16(18, maxBackground, true);
    body.set32(20, maxTransfer);
    body.set32(24, 1); // Times are exact to the nanosecond.
    body.view.setUint16(28, maxTransfer / pageSize, true);
    if (volume.passthrough.length > 0) askForPassthrough(call);
    reply.send(volume.device, request, 64);
    tryPassthrough(call);
    call.post({ kind: "ready", device: volume.device });
    return noReply;
  },
};

const INIT_EXT = 1 << 30;
/** In the second word of capabilities. */
const PASSTHROUGH = 1 << 5;

/** Linux stacks file systems two deep. Taking one level leaves room for an overlay on the mount. */
const stackDepth = 1;

function askForPassthrough({ request, reply: { body } }: Call): void {
  if (!(request.u32(12) & INIT_EXT && request.u32(16) & PASSTHROUGH)) return;
  body.set32(12, body.u32(12) | INIT_EXT);
  body.set32(32, PASSTHROUGH);
  body.set32(36, stackDepth);
}

export const interrupt: Operation = {
  anonymous: true,
  serve(call) {
    call.post({ kind: "interrupt", device: call.volume.device, unique: BigInt(call.request.i64(0)) });
    return noReply;
  },
};

export const forget: Operation = {
  anonymous: true,
  serve({ nodes, node, request }) {
    nodes.forget(node, request.u32(0));
    return noReply;
  },
};

export const batchForget: Operation = {
  anonymous: true,
  serve(call) {
    const end = 8 + 16 * call.request.u32(0);
    for (let at = 8; at < end; at += 16) call.nodes.forget(nodeAt(call, at), call.request.u32(at + 8));
    return noReply;
  },
};
