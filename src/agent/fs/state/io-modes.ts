import { field, none } from "./node-records.js";
import type { Nodes } from "./nodes.js";

// The kernel fails an open with EIO unless all open files of an inode use its page cache, or all use one backing id.
// It lets go of a file before it sends the release, so this count never ends before its own does.

/** In place of the backing id of a node that had one. A mapping of it may outlive the last release. */
const retired = -1;

export function hasHadBacking(nodes: Nodes, node: number): boolean {
  return nodes.records.get(node, field.backing) !== none;
}

/** Counts an open file. The first gets the backing id that it `offered`, or `none`, and the others get the same. */
export function joinOpeners({ mutex, records }: Nodes, node: number, offered: number): number {
  mutex.lock();
  if (records.get(node, field.openers) === 0 && offered !== none) records.set(node, field.backing, offered);
  records.add(node, field.openers, 1);
  const id = records.get(node, field.backing);
  mutex.unlock();
  return id === retired ? none : id;
}

/** Counts a release. Returns the backing id that nothing needs any more, or `none`. */
export function leaveOpeners({ mutex, records }: Nodes, node: number): number {
  mutex.lock();
  records.add(node, field.openers, -1);
  const id = records.get(node, field.backing);
  const isSpent = id > 0 && records.get(node, field.openers) === 0;
  if (isSpent) records.set(node, field.backing, retired);
  mutex.unlock();
  return isSpent ? id : none;
}
