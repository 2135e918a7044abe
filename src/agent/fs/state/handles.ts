import { descriptorLimit } from "../linux/files.js";

/** The words kept for each open file. */
export const handleField = {
  /** The backing descriptor's access mode, and O_DIRECT while it has that. */
  flags: 0,
  /** The serial of the newest fault that has seen one of its reads before the page cache, or 0. */
  gatedBy: 1,
  /** The low word of the offset at which a write that the kernel split will go on, or 0. */
  continuesAt: 2,
  lastWriteSize: 3,
  /** Set if the kernel keeps its IO out of the page cache, because the inode has passthrough. */
  uncached: 4,
  /** The serial of the newest fault that saw the first part of the write that `continuesAt`. */
  splitUnder: 5,
} as const;

type HandleField = (typeof handleField)[keyof typeof handleField];

const handleWords = 6;

/** Some runtimes allow a billion descriptors. Past this many, an open file merely has no record. */
export const maxHandles = 1 << 22;

export function allocateHandles(): SharedArrayBuffer {
  return new SharedArrayBuffer(Math.min(descriptorLimit(), maxHandles) * handleWords * 4);
}

/** What all threads know of the open files. A handle is its backing descriptor. */
export class Handles {
  private readonly words: Int32Array;

  constructor(buffer: SharedArrayBuffer) {
    this.words = new Int32Array(buffer);
  }

  open(handle: number, flags: number): void {
    this.words.fill(0, handle * handleWords, (handle + 1) * handleWords);
    this.set(handle, handleField.flags, flags);
  }

  get(handle: number, word: HandleField): number {
    return this.words[handle * handleWords + word] ?? 0;
  }

  set(handle: number, word: HandleField, value: number): void {
    this.words[handle * handleWords + word] = value;
  }
}
