import { expireAttributes } from "../fuse/reply.js";
import { rootId } from "../fuse/protocol.js";
import { hasHadBacking } from "../state/io-modes.js";
import { firstNode } from "../state/node-index.js";
import { field } from "../state/node-records.js";
import type { Nodes } from "../state/nodes.js";
import type { MountedVolume } from "../common/volume.js";
import type { Call } from "./operation.js";

/** Long enough for cached reads to cost nothing, and short enough that few nodes need expiring when a fault starts. */
const attributesMs = 1000;

/** A cached name cannot be taken back safely, so a fault on lookups waits this out before it is said to hold. */
export const nameMs = 40;

/** How long the kernel may trust the node's attributes. With none cached, it asks us before each read and stat. */
export function cacheAttributes(call: Call, node: number): number {
  // A store to a mapping with passthrough changes the times, and the kernel does not notice.
  if (call.volume.shared || hasHadBacking(call.nodes, node)) return 0;
  // Marked before the faults are consulted: a fault that starts now is either seen here or finds the mark.
  call.nodes.records.set(node, field.cachedAt, seconds());
  return call.faults.bypassesCache("attributes", call, node) ? 0 : attributesMs;
}

export function cacheName(call: Call, node: number): number {
  return call.volume.shared || call.faults.bypassesCache("names", call, node) ? 0 : nameMs;
}

/** Expires the attributes of every node for which the kernel may still trust them. */
export function expireCachedAttributes(nodes: Nodes, volumes: MountedVolume[]): void {
  const oldest = Math.max(1, seconds() - attributesMs / 1000 - 1);
  for (let node = firstNode, end = nodes.index.end; node < end; node++) {
    if (nodes.records.get(node, field.cachedAt) < oldest) continue;
    const volume = volumes.find(({ index }) => index === nodes.records.get(node, field.volume));
    if (volume) expireAttributes(volume.device, node === volume.root ? rootId : node);
  }
}

function seconds(): number {
  return Math.ceil(process.uptime());
}
