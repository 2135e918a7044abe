import { deserialize, serialize } from "node:v8";
import type { Fault } from "../common/fault.js";

export interface BoardMemory {
  header: SharedArrayBuffer;
  text: SharedArrayBuffer;
  cells: SharedArrayBuffer;
}

/** With the places of its cells. */
type Posted = Omit<Fault, "counters" | "progress"> & Record<"counters" | "progress", number>;

/** The generation is odd while the text is being written. */
const word = { generation: 0, length: 1 } as const;

/** Cells are taken in turn, so a worker that was slow to notice a fault's end counts into one that nobody has. */
const cellCount = 4096;
const cellWords = 4;
const cellBytes = cellWords * BigInt64Array.BYTES_PER_ELEMENT;
/**
 * Each fault has a cell to itself and a rule of under 8 KiB, so the cells run out first, and a posting that ends a
 * fault always fits. Only the pages in use are resident.
 */
const textBytes = cellCount * 16 * 1024;

export function allocateBoard(): BoardMemory {
  const cells = new SharedArrayBuffer(cellCount * cellBytes);
  return { header: new SharedArrayBuffer(8), text: new SharedArrayBuffer(textBytes), cells };
}

/**
 * The faults in force, which the main thread posts and the workers read. Each posting replaces the last in shared
 * memory. Messages would pile up for a worker that is idle or stuck, and so would buffers that it never collects.
 */
export class Board {
  private readonly header: Int32Array;
  private readonly text: Buffer;
  private seen = 0;
  private nextCell = 0;
  private taken = new Set<number>();

  constructor(private readonly memory: BoardMemory) {
    this.header = new Int32Array(memory.header);
    this.text = Buffer.from(memory.text);
  }

  /** Zeroed words for a fault's counters or progress. They are its own for as long as every posting has it. */
  newCell(): BigInt64Array {
    for (let tries = 0; tries < cellCount; tries++) {
      const place = (this.nextCell++ % cellCount) * cellBytes;
      if (this.taken.has(place)) continue;
      this.taken.add(place);
      return this.cellAt(place).fill(0n);
    }
    throw new Error("too many mistakes are still being cleared from the page cache; try again later");
  }

  post(faults: Fault[]): void {
    const posted = faults.map((fault): Posted => ({
      ...fault,
      counters: fault.counters.byteOffset,
      progress: fault.progress.byteOffset,
    }));
    const bytes = serialize(posted);
    if (bytes.length > textBytes) throw new Error("the faults in force are too large; clear some");
    this.taken = new Set(posted.flatMap(({ counters, progress }) => [counters, progress]));
    Atomics.add(this.header, word.generation, 1);
    Atomics.store(this.header, word.length, bytes.copy(this.text));
    Atomics.add(this.header, word.generation, 1);
    Atomics.notify(this.header, word.generation);
  }

  /** The faults, if they have been posted since the last call. */
  news(): Fault[] | undefined {
    for (;;) {
      const generation = Atomics.load(this.header, word.generation);
      if (generation === this.seen) return undefined;
      if (generation % 2 !== 0) {
        Atomics.wait(this.header, word.generation, generation);
        continue;
      }
      const bytes = Buffer.from(this.text.subarray(0, Atomics.load(this.header, word.length)));
      // A write, where a load would do, keeps the copy from being reordered after the check.
      if (Atomics.add(this.header, word.generation, 0) !== generation) continue;
      this.seen = generation;
      return (deserialize(bytes) as Posted[]).map((fault) => ({
        ...fault,
        counters: this.cellAt(fault.counters),
        progress: this.cellAt(fault.progress),
      }));
    }
  }

  private cellAt(place: number): BigInt64Array {
    return new BigInt64Array(this.memory.cells, place, cellWords);
  }
}
