import { compileGlob } from "../../../api/io/glob.js";
import { registerBacking, releaseBacking } from "../fuse/backing.js";
import { expireAttributes } from "../fuse/reply.js";
import { O_CLOEXEC, O_EXCL, O_RDWR, O_TMPFILE } from "../linux/constants.js";
import { libc } from "../../kernel/libc.js";
import { handleField } from "../state/handles.js";
import { hasHadBacking, joinOpeners, leaveOpeners } from "../state/io-modes.js";
import { none } from "../state/node-records.js";
import { isSeenAs } from "../common/views.js";
import type { Call } from "./operation.js";

const FOPEN_DIRECT_IO = 1;
const FOPEN_PASSTHROUGH = 1 << 7;

/** By device. */
const globs = new Map<number, ((path: string) => boolean)[]>();
const lastErrnos = new Map<number, number>();

/**
 * Turns the `fuse_open_out` at `offset` into one for passthrough, if the file is to have that. An inode that has left
 * the glob may still be open or mapped beneath, so it cannot return to the page cache. Its reads and writes come to us
 * uncached instead, where faults reach them.
 */
export function offerPassthrough(call: Call, offset: number, node: number, fd: number): void {
  const { nodes, reply, volume } = call;
  if (volume.passthrough.length === 0) return;
  const matches = matchesGlob(call, node);
  const offered = matches || hasHadBacking(nodes, node) ? register(call, fd) : none;
  const id = joinOpeners(nodes, node, offered);
  if (offered !== none && offered !== id) releaseBacking(volume.device, offered);
  if (id === none) return;
  reply.body.set32(offset + 8, FOPEN_PASSTHROUGH | (matches ? 0 : FOPEN_DIRECT_IO));
  reply.body.set32(offset + 12, id);
  call.handles.set(fd, handleField.uncached, 1);
  expireAttributes(volume.device, node);
}

/** Follows each `offerPassthrough`, when the file is released. */
export function endPassthrough({ nodes, node, volume }: Call): void {
  if (volume.passthrough.length === 0) return;
  const id = leaveOpeners(nodes, node);
  if (id !== none) releaseBacking(volume.device, id);
}

/** Tries it on a file with no name, so that the log and the first fault know. A read-only volume tells at an open. */
export function tryPassthrough(call: Call): void {
  const { descriptors, volume } = call;
  if (volume.passthrough.length === 0) return;
  const fd = libc.openText(descriptors.of(volume.root), ".", O_TMPFILE | O_EXCL | O_RDWR | O_CLOEXEC, 0);
  if (fd < 0) return;
  const id = register(call, fd);
  if (id !== none) releaseBacking(volume.device, id);
  libc.close(fd);
}

function matchesGlob({ nodes, volume }: Call, node: number): boolean {
  const tests = globs.get(volume.device) ?? volume.passthrough.map(compileGlob);
  globs.set(volume.device, tests);
  const path = nodes.pathOf(node);
  return tests.some((test) => isSeenAs(volume.views, path, test));
}

function register(call: Call, fd: number): number {
  const { device } = call.volume;
  // Every user's writes will have these credentials. The kernel asks us to clear setuid bits for those who must.
  call.identity.clearSetid(false);
  const id = registerBacking(device, fd);
  const errno = Math.max(-id, 0);
  if (lastErrnos.get(device) !== errno) call.post({ kind: "passthrough", device, errno });
  lastErrnos.set(device, errno);
  return errno ? none : id;
}
