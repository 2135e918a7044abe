import { status, statx } from "../linux/files.js";
import { field, maxNodes, none, type NodeRecords } from "./node-records.js";

const bucketBits = 17;
const word = { allocated: 0, live: 1, firstFree: 2, buckets: 3 } as const;

/** 0 is `none`, and 1 is what the kernel calls the root of every volume. */
export const firstNode = 2;

export function allocateIndex(): SharedArrayBuffer {
  return new SharedArrayBuffer((word.buckets + (1 << bucketBits)) * 4);
}

/** Finds and allocates records by the device and inode in this thread's last `status`. Callers hold the lock. */
export class NodeIndex {
  private readonly words: Int32Array;

  constructor(
    buffer: SharedArrayBuffer,
    private readonly records: NodeRecords,
  ) {
    this.words = new Int32Array(buffer);
  }

  get size(): number {
    return this.at(word.live);
  }

  /** Every node is below this. */
  get end(): number {
    return firstNode + this.at(word.allocated);
  }

  find(volume: number): number {
    const { records } = this;
    let node = this.at(bucketOf(status.i32(statx.ino)));
    while (node !== none && !(this.matches(node) && records.get(node, field.volume) === volume)) {
      node = records.get(node, field.next);
    }
    return node;
  }

  matches(node: number): boolean {
    const { records } = this;
    return (
      records.get(node, field.inodeLow) === status.i32(statx.ino) &&
      records.get(node, field.inodeHigh) === status.i32(statx.ino + 4) &&
      records.get(node, field.device) === statusDevice()
    );
  }

  /** A new record, or `none` if the table is full. */
  insert(volume: number): number {
    const { records, words } = this;
    const reused = this.at(word.firstFree);
    const node = reused === none ? this.end : reused;
    if (node === maxNodes) return none;
    if (reused === none) Atomics.add(words, word.allocated, 1);
    else words[word.firstFree] = records.get(node, field.next);
    Atomics.add(words, word.live, 1);

    const bucket = bucketOf(status.i32(statx.ino));
    records.set(node, field.volume, volume);
    records.set(node, field.device, statusDevice());
    records.set(node, field.inodeLow, status.i32(statx.ino));
    records.set(node, field.inodeHigh, status.i32(statx.ino + 4));
    records.set(node, field.next, this.at(bucket));
    words[bucket] = node;
    return node;
  }

  remove(node: number): void {
    const { records, words } = this;
    const bucket = bucketOf(records.get(node, field.inodeLow));
    const next = records.get(node, field.next);
    let before = this.at(bucket);
    if (before === node) {
      words[bucket] = next;
    } else {
      while (before !== none && records.get(before, field.next) !== node) before = records.get(before, field.next);
      records.set(before, field.next, next);
    }
    records.clear(node);
    records.set(node, field.next, this.at(word.firstFree));
    words[word.firstFree] = node;
    Atomics.sub(words, word.live, 1);
  }

  private at(index: number): number {
    return this.words[index] ?? none;
  }
}

function statusDevice(): number {
  return (status.i32(statx.devMajor) << 20) | status.i32(statx.devMinor);
}

function bucketOf(inode: number): number {
  const goldenRatio = 0x9e3779b1;
  return word.buckets + (Math.imul(inode, goldenRatio) >>> (32 - bucketBits));
}
