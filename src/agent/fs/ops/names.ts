import { errno } from "../../../api/errno.js";
import { expireAttributes } from "../fuse/reply.js";
import { AT_FDCWD, AT_REMOVEDIR, AT_SYMLINK_FOLLOW, NAME_MAX, S_IFDIR, S_IFMT } from "../linux/constants.js";
import { check, fail, orErrno } from "../../kernel/errors.js";
import { openName, pathOfFd, statFd, statName, status, statx } from "../linux/files.js";
import { libc } from "../../kernel/libc.js";
import { none } from "../state/node-records.js";
import { expireCachedAttributes, cacheAttributes, cacheName } from "./caching.js";
import { nodeAt, pathAt, type Call, type Operation } from "./operation.js";

// Each call here acts on one name in a directory held by descriptor, and follows no symlink. So no race can lead it
// out of the volume.

export const entrySize = 128;

/** The main thread is told each time the number of nodes reaches a multiple of this. */
const crowd = 8192;

/** Tells the kernel of the inode behind the O_PATH descriptor `fd`, which it takes over. Returns the node. */
export function putEntry(call: Call, fd: number, name: Uint8Array, renames = call.nodes.renames): number {
  const { nodes, reply, volume } = call;
  const failure = name.length > NAME_MAX ? -errno.ENAMETOOLONG : orErrno(statFd(fd));
  if (failure < 0) {
    libc.close(fd);
    fail(-failure);
  }
  const node = nodes.remember(volume.index, call.node, name, fd, renames);
  reply.body.set64(0, node);
  reply.body.set64(8, 0);
  reply.putLifetime(16, 32, cacheName(call, node));
  reply.putLifetime(24, 36, cacheAttributes(call, node));
  reply.putAttributes(40);
  if (nodes.index.size % crowd === 0) call.post({ kind: "crowded" });
  return node;
}

/** Answers with the entry whose name is at `offset`. A missing one is too common to be worth an exception. */
function enter(call: Call, directory: number, offset: number): number {
  const { renames } = call.nodes;
  const fd = openName(directory, call.request.address(offset));
  if (fd < 0) return fd;
  putEntry(call, fd, call.request.name(offset), renames);
  return entrySize;
}

export const lookup: Operation = {
  methods: ["lookup"],
  paths: (call) => [pathAt(call, 0)],
  serve: (call) => enter(call, call.descriptors.of(call.node), 0),
};

export const mknod: Operation = {
  methods: ["mknod"],
  paths: (call) => [pathAt(call, 16)],
  serve(call) {
    const { request } = call;
    const directory = call.descriptors.of(call.node);
    call.identity.createWith(request.u32(8));
    check(libc.mknodat(directory, request.address(16), request.u32(0), request.u32(4)));
    return enter(call, directory, 16);
  },
};

export const mkdir: Operation = {
  methods: ["mkdir"],
  paths: (call) => [pathAt(call, 8)],
  serve(call) {
    const { request } = call;
    const directory = call.descriptors.of(call.node);
    call.identity.createWith(request.u32(4));
    check(libc.mkdirat(directory, request.address(8), request.u32(0)));
    return enter(call, directory, 8);
  },
};

export const symlink: Operation = {
  methods: ["symlink"],
  paths: (call) => [pathAt(call, 0)],
  serve(call) {
    const { request } = call;
    const directory = call.descriptors.of(call.node);
    check(libc.symlinkat(request.address(request.afterName(0)), directory, request.address(0)));
    return enter(call, directory, 0);
  },
};

export const link: Operation = {
  methods: ["link"],
  paths: (call) => [call.nodes.pathOf(nodeAt(call, 0)), pathAt(call, 8)],
  serve(call) {
    const source = pathOfFd(call.descriptors.of(nodeAt(call, 0)));
    const directory = call.descriptors.of(call.node);
    check(libc.linkat(AT_FDCWD, source, directory, call.request.address(8), AT_SYMLINK_FOLLOW));
    return enter(call, directory, 8);
  },
};

function removal(method: "unlink" | "rmdir", flags: number): Operation {
  return {
    methods: [method],
    paths: (call) => [pathAt(call, 0)],
    serve: ({ descriptors, node, request }) => orErrno(libc.unlinkat(descriptors.of(node), request.address(0), flags)),
  };
}

export const unlink = removal("unlink", 0);
export const rmdir = removal("rmdir", AT_REMOVEDIR);

const RENAME_EXCHANGE = 2;

function renaming(from: number, flagsOf: (call: Call) => number): Operation {
  return {
    methods: ["rename"],
    paths: (call) => [pathAt(call, from), pathAt(call, call.request.afterName(from), nodeAt(call, 0))],
    serve(call) {
      const { request, descriptors } = call;
      const [to, flags] = [request.afterName(from), flagsOf(call)];
      const [source, target] = [descriptors.of(call.node), descriptors.of(nodeAt(call, 0))];
      check(libc.renameat2(source, request.address(from), target, request.address(to), flags));
      follow(call, nodeAt(call, 0), target, to);
      if (flags & RENAME_EXCHANGE) follow(call, call.node, source, from);
      return 0;
    },
  };
}

export const rename = renaming(8, () => 0);
export const rename2 = renaming(16, ({ request }) => request.u32(8));

/** Gives the node that now has the name at `offset` its new path, before the application learns of the rename. */
function follow(call: Call, parent: number, directory: number, offset: number): void {
  const { nodes, request, volume } = call;
  const name = request.name(offset);
  if (name.length > NAME_MAX || statName(directory, request.address(offset)) < 0) return;
  const node = nodes.move(volume.index, parent, name);
  if (node === none || !call.faults.inForce()) return;
  // It may have moved under a fault's glob with its attributes cached.
  if ((status.u32(statx.mode) & S_IFMT) === S_IFDIR) expireCachedAttributes(nodes, [volume]);
  else expireAttributes(volume.device, node);
}

export const readlink: Operation = {
  methods: ["readlink"],
  serve({ descriptors, node, reply }) {
    const longestTarget = 4095;
    return orErrno(libc.readlinkat(descriptors.of(node), "", reply.body.address, longestTarget));
  },
};
