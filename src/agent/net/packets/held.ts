/** For all faults together. The packets are in the kernel's memory: half a second's worth at 1 Gbit/s. */
const maxHeldBytes = 64 * 2 ** 20;
/** Each costs the kernel about 1 KiB beyond its length, and older kernels search a list for each verdict. */
export const maxHeldPackets = 32_768;
/** A corrupted packet also has its bytes in our own memory, of which there is less to spare. */
const copyWeight = 8;

/** A packet in a queue, and what is to change in it when it goes on. */
export interface Passage {
  queue: number;
  id: number;
  newMark?: number;
  newBytes?: Buffer;
}

interface HeldPacket extends Passage {
  due: number;
  length: number;
  /** Rises with each packet, so that those which are due together keep their order. */
  serial: number;
}

const isBefore = (a: HeldPacket, b: HeldPacket): boolean => (a.due === b.due ? a.serial < b.serial : a.due < b.due);
const weightOf = ({ length, newBytes }: HeldPacket): number => (newBytes ? copyWeight * length : length);

/** The packets that wait, as a binary heap with the next one due on top. */
export class Held {
  private heap: HeldPacket[] = [];
  private bytes = 0;

  get isFull(): boolean {
    return this.heap.length >= maxHeldPackets || this.bytes >= maxHeldBytes;
  }

  get nextDue(): number {
    return this.heap[0]?.due ?? Infinity;
  }

  add(packet: HeldPacket): void {
    const { heap } = this;
    let at = heap.length;
    while (at > 0) {
      const above = (at - 1) >> 1;
      const parent = heap[above] as HeldPacket;
      if (isBefore(parent, packet)) break;
      heap[at] = parent;
      at = above;
    }
    heap[at] = packet;
    this.bytes += weightOf(packet);
  }

  takeDue(now: number): HeldPacket | undefined {
    const { heap } = this;
    const first = heap[0];
    if (!first || first.due > now) return undefined;
    const last = heap.pop() as HeldPacket;
    if (last !== first) this.sink(last);
    this.bytes -= weightOf(first);
    return first;
  }

  /** Takes those of a queue, in the order in which they came. */
  takeAll(queue: number): HeldPacket[] {
    const all = this.heap;
    this.heap = [];
    this.bytes = 0;
    for (const packet of all) if (packet.queue !== queue) this.add(packet);
    return all.filter((packet) => packet.queue === queue).sort((a, b) => a.serial - b.serial);
  }

  /** Puts `packet` in the place of the top one, and then as far down as it belongs. */
  private sink(packet: HeldPacket): void {
    const { heap } = this;
    let at = 0;
    for (let below = 1; below < heap.length; below = 2 * at + 1) {
      const right = heap[below + 1];
      if (right && isBefore(right, heap[below] as HeldPacket)) below++;
      const child = heap[below] as HeldPacket;
      if (isBefore(packet, child)) break;
      heap[at] = child;
      at = below;
    }
    heap[at] = packet;
  }
}
