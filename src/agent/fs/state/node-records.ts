import { NAME_MAX } from "../linux/constants.js";

/** The words of a node's record. */
export const field = {
  volume: 0,
  device: 1,
  inodeLow: 2,
  inodeHigh: 3,
  /** The next node in its hash chain, or in the free list. */
  next: 4,
  /** The directory in which it was last seen. A volume's root has none. */
  parent: 5,
  nameLength: 6,
  /** References that the kernel holds. */
  lookups: 7,
  /** Nodes whose parent it is. */
  children: 8,
  /** Open files and running requests that need its descriptor. */
  pins: 9,
  /** An O_PATH descriptor, or `none`. */
  fd: 10,
  /** Set on use and cleared by each sweep for idle descriptors. */
  used: 11,
  /** The second of `process.uptime()` in which the kernel was last allowed to cache its attributes. */
  cachedAt: 12,
  /** Set once a POSIX lock was asked for, after which a close must release locks. */
  locked: 13,
  /** Its `stage` in faults/stains.ts, which is 0 unless a mistake has made its cached pages wrong. */
  stain: 14,
  /** Its open files, on a volume with passthrough. */
  openers: 15,
  /** Their backing id. See io-modes.ts. */
  backing: 16,
  /** Its files that are open for writing. */
  writers: 17,
} as const;

export type Field = (typeof field)[keyof typeof field];

/** No node and no descriptor: the first node is 2, and descriptor 0 is standard input. */
export const none = 0;

/** Only address space is reserved for these. The kernel is asked to forget nodes long before they run out. */
export const maxNodes = 1 << 21;

const recordWords = 27;
const fieldWords = 18;
const shortName = (recordWords - fieldWords) * 4;

export interface RecordMemory {
  records: SharedArrayBuffer;
  longNames: SharedArrayBuffer;
}

export function allocateRecords(): RecordMemory {
  return {
    records: new SharedArrayBuffer(maxNodes * recordWords * 4),
    longNames: new SharedArrayBuffer(maxNodes * NAME_MAX),
  };
}

/** Fixed-size records in shared memory. A name that does not fit in its record goes to a second, sparse array. */
export class NodeRecords {
  private readonly words: Int32Array;
  private readonly bytes: Buffer;
  private readonly longNames: Buffer;

  constructor({ records, longNames }: RecordMemory) {
    this.words = new Int32Array(records);
    this.bytes = Buffer.from(records);
    this.longNames = Buffer.from(longNames);
  }

  get(node: number, word: Field): number {
    return this.words[node * recordWords + word] ?? none;
  }

  set(node: number, word: Field, value: number): void {
    this.words[node * recordWords + word] = value;
  }

  add(node: number, word: Field, amount: number): void {
    this.set(node, word, this.get(node, word) + amount);
  }

  /** For a word that the lock does not guard. */
  addAtomically(node: number, word: Field, amount: number): void {
    Atomics.add(this.words, node * recordWords + word, amount);
  }

  clear(node: number): void {
    this.words.fill(0, node * recordWords, node * recordWords + fieldWords);
  }

  /** A view of the node's name, which is bytes and need not be UTF-8. */
  name(node: number): Buffer {
    const length = this.get(node, field.nameLength);
    const start = length > shortName ? node * NAME_MAX : (node * recordWords + fieldWords) * 4;
    return (length > shortName ? this.longNames : this.bytes).subarray(start, start + length);
  }

  setName(node: number, name: Uint8Array): void {
    this.set(node, field.nameLength, name.length);
    this.name(node).set(name);
  }
}
