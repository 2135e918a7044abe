import { fillings } from "../../../api/io/fault.js";
import { firstNode } from "../state/node-index.js";
import { field, maxNodes } from "../state/node-records.js";
import type { Nodes } from "../state/nodes.js";
import type { Damage } from "../common/fault.js";

/** The way from a mistake back to a clean page cache. */
export const stage = { clean: 0, stained: 1, due: 2, dropped: 3 } as const;

type Stage = (typeof stage)[keyof typeof stage];

/** Where a read mistake lies in the page cache. */
export interface Stain {
  offset: number;
  length: number;
  damage: Damage;
}

/** Each read drops the pages that were spoiled before it, so a file has only as many stains as it has readers at once. */
const stainsPerNode = 16;
const stainWords = 6;
const nodeWords = stainsPerNode * stainWords;

type Words = [offset: number, length: number, seed: number, filling: 0 | 1, maxOccurrences: number, maxLength: number];

/** Only address space is reserved. A page of it is first touched by a mistake. */
export function allocateStains(): SharedArrayBuffer {
  return new SharedArrayBuffer(maxNodes * nodeWords * 8);
}

/** Which files have cached pages that differ from the backing file, in memory that all threads share. */
export class Stains {
  private readonly words: Float64Array;

  constructor(
    buffer: SharedArrayBuffer,
    private readonly nodes: Nodes,
  ) {
    this.words = new Float64Array(buffer);
  }

  stageOf(node: number): number {
    return this.nodes.records.get(node, field.stain);
  }

  /** Marks the node, and with a `stain` records it in place of the oldest. */
  add(node: number, stain?: Stain): void {
    this.locked(() => {
      const words = this.wordsOf(node);
      if (this.stageOf(node) === stage.clean) words.fill(0);
      this.nodes.records.set(node, field.stain, stage.stained);
      if (!stain) return;
      const { seed, filling, maxOccurrences, maxLength } = stain.damage;
      words.copyWithin(stainWords, 0);
      words.set([stain.offset, stain.length, seed, fillings.indexOf(filling), maxOccurrences, maxLength]);
    });
  }

  /** The stains that begin in a range of the file, newest first. */
  within(node: number, start: number, end: number): Stain[] {
    if (this.stageOf(node) === stage.clean) return [];
    return this.locked(() =>
      this.slotsWithin(node, start, end).map((slot) => {
        const [offset, length, seed, filling, maxOccurrences, maxLength] = [...slot] as Words;
        return { offset, length, damage: { seed, filling: fillings[filling], maxOccurrences, maxLength } };
      }),
    );
  }

  /** For a range whose pages the kernel is filling afresh. */
  forget(node: number, start: number, end: number): void {
    if (this.stageOf(node) === stage.clean) return;
    this.locked(() => this.slotsWithin(node, start, end).forEach((slot) => slot.fill(0)));
  }

  /** Moves the node on, unless a newer mistake has set it back or the kernel has forgotten it. */
  advance(node: number, from: Stage, to: Stage): void {
    this.locked(() => {
      if (this.isAt(node, from)) this.nodes.records.set(node, field.stain, to);
    });
  }

  /** Counts one more reference by the kernel to a node that is due, so that a lookup can answer with it. */
  lookUpDue(node: number): boolean {
    return this.locked(() => {
      const isDue = this.isAt(node, stage.due);
      if (isDue) this.nodes.records.add(node, field.lookups, 1);
      return isDue;
    });
  }

  /** The nodes whose pages have yet to be dropped, which are all due from now on. */
  makeDue(): number[] {
    const due = [];
    for (let node = firstNode, end = this.nodes.index.end; node < end; node++) {
      if (this.stageOf(node) === stage.stained) this.advance(node, stage.stained, stage.due);
      if (this.isAt(node, stage.due)) due.push(node);
    }
    return due;
  }

  private isAt(node: number, at: Stage): boolean {
    return this.stageOf(node) === at && this.nodes.records.get(node, field.lookups) > 0;
  }

  private slotsWithin(node: number, start: number, end: number): Float64Array[] {
    const words = this.wordsOf(node);
    const slots = Array.from({ length: stainsPerNode }, (_, n) => words.subarray(n * stainWords, (n + 1) * stainWords));
    return slots.filter(([offset = 0, length = 0]) => length > 0 && offset >= start && offset < end);
  }

  private wordsOf(node: number): Float64Array {
    return this.words.subarray(node * nodeWords, (node + 1) * nodeWords);
  }

  private locked<T>(work: () => T): T {
    this.nodes.mutex.lock();
    const result = work();
    this.nodes.mutex.unlock();
    return result;
  }
}
