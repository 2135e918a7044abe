import { netSides } from "../../../api/net/fault.js";
import { counter, detachQueue, mark, queueOf } from "../common/layout.js";
import { type Actions, Effects, modeFor } from "./effects.js";
import { Held } from "./held.js";
import { Inbox } from "./inbox.js";
import { setMode } from "./queues.js";
import { Verdicts } from "./verdicts.js";

/** A fault as the packet thread knows it. */
export interface Treatment {
  actions: Actions;
  seed: number;
  counters: Float64Array;
}

/** One side of a fault, at its queue. */
interface Station {
  effects: Effects;
  counters: Float64Array;
}

/** More messages than the socket has room for. */
const backlog = 20_000;

/** Gives each queued packet its verdict, at once or when it is due. */
export class Engine {
  private readonly inbox = new Inbox();
  private readonly held = new Held();
  private readonly verdicts: Verdicts;
  /** By queue. A queue that has none lets its packets pass. */
  private readonly stations = new Map<number, Station>();
  /** By queue, also after its station has gone. */
  private readonly lastCounters = new Map<number, Float64Array>();
  private readonly lastIds = new Map<number, number>();
  /** Detached copies whose originals have not come yet. */
  private copies = 0;
  private serial = 0;

  constructor(private readonly fd: number) {
    this.verdicts = new Verdicts(fd);
  }

  get nextDue(): number {
    return this.held.nextDue;
  }

  /** Releases what the slot holds, and treats its packets anew, or not at all. */
  assign(slot: number, treatment?: Treatment): void {
    // What is already queued came under the old treatment.
    this.work();
    for (const [index, side] of netSides.entries()) {
      const queue = queueOf(slot, side);
      for (const packet of this.held.takeAll(queue)) this.verdicts.accept(packet);
      this.stations.delete(queue);
      if (!treatment) continue;
      const { actions, seed, counters } = treatment;
      setMode(this.fd, queue, modeFor(actions));
      // With one sequence for both sides, a reply would share the luck of its request.
      this.stations.set(queue, { effects: new Effects(actions, seed + index * 2 ** 31), counters });
      this.lastCounters.set(queue, counters);
    }
    this.verdicts.flush();
    // The kernel's refusals of those verdicts belong in the final counts.
    this.work();
  }

  /** Reads at most `most` messages, and releases what is due. */
  work(most = backlog): void {
    const { inbox } = this;
    for (let count = 0; count < most && inbox.read(this.fd); count++) {
      if (inbox.kind === "packet") this.receive();
      else if (inbox.kind === "refusal") add(this.lastCounters.get(inbox.queue), counter.flushed);
    }
    this.release(performance.now());
    this.verdicts.flush();
  }

  private release(now: number): void {
    for (let packet; (packet = this.held.takeDue(now));) this.verdicts.accept(packet);
  }

  private receive(): void {
    const { inbox, verdicts } = this;
    const { queue, id } = inbox;
    const station = this.stations.get(queue);
    // The kernel numbers also the packets that it lets pass because our socket is full.
    const missed = (id - (this.lastIds.get(queue) ?? 0) - 1) >>> 0;
    this.lastIds.set(queue, id);
    if (station) {
      add(station.counters, counter.matched, 1 + missed);
      add(station.counters, counter.overflowed, missed);
      this.treat(station);
    } else if (queue === detachQueue.originals && this.copies > 0) {
      this.copies--;
      verdicts.drop(inbox);
    } else {
      if (queue === detachQueue.copies) this.copies++;
      verdicts.accept(inbox);
    }
  }

  private treat(station: Station): void {
    const { inbox, verdicts, held } = this;
    const now = performance.now();
    // A packet that need not wait must not overtake one that is due.
    this.release(now);
    if (station.effects.mayHold && held.isFull) {
      add(station.counters, counter.overflowed);
      return verdicts.accept(inbox);
    }
    const fate = station.effects.fateOf(inbox, now);
    if (!fate || fate.due > now || fate.isDuplicated || fate.corrupted) add(station.counters, counter.hits);
    if (!fate) return verdicts.drop(inbox);
    const { queue, id, length } = inbox;
    const newMark = fate.isDuplicated ? withOneMoreCopy(inbox.mark) : undefined;
    const packet = { queue, id, newMark, newBytes: fate.corrupted, due: fate.due, length, serial: this.serial++ };
    if (packet.due > now) held.add(packet);
    else verdicts.accept(packet);
  }
}

function add(counters: Float64Array | undefined, cell: number, amount = 1): void {
  if (counters) counters[cell] = (counters[cell] ?? 0) + amount;
}

function withOneMoreCopy(packetMark: number): number {
  return (packetMark & mark.copies) === mark.copies ? packetMark : packetMark + mark.oneCopy;
}
