import { setImmediate, setTimeout as sleep } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { errno } from "../../api/errno.js";
import type { Log } from "../common/log.js";
import { keepYoungHeapSmall } from "./footprint.js";
import { messageBufferSize } from "./fuse/protocol.js";
import type { Reply } from "./fuse/reply.js";
import { Request } from "./fuse/request.js";
import type { Message, Posted } from "./common/messages.js";
import { Lead } from "./state/lead.js";
import { Nodes } from "./state/nodes.js";
import { activity, busyWorkers, maxWorkers, Seats, standingWorkers } from "./state/seats.js";
import type { Shared, WorkerData } from "./worker-data.js";

/** All workers on the same requests for this long are taken to be stuck. A busy machine seldom stalls them as long. */
const stuckMs = 50;
const looks = 10;

/** A worker that serves more requests than this in that time is short of CPU, not waiting for the disk. */
const briskTurns = 25;

/** Keeps a worker that crashes at once from taking a whole core. */
const restartDelayMs = 100;

/** A worker keeps nothing between requests, so a small heap costs it no speed. */
const resourceLimits = { maxYoungGenerationSizeMb: 1, maxOldGenerationSizeMb: 64 };

interface Ports {
  reply: Reply;
  log: Log;
  receive: (message: Message) => void;
  /** A worker could not even start. */
  broke: (error: unknown) => void;
}

/** Starts the workers, adds more while none is free, and replaces one that dies. */
export class Pool {
  private readonly workers = new Map<number, Worker>();
  private readonly seats: Seats;
  private stopping = false;

  constructor(
    private readonly shared: Shared,
    private readonly ports: Ports,
  ) {
    this.seats = new Seats(shared.seats);
  }

  start(): void {
    for (let seat = 0; seat < standingWorkers; seat++) this.seat(seat);
  }

  /** From now on, a worker that leaves is not replaced. */
  retire(): void {
    this.stopping = true;
  }

  /** Waits, though not for the stuck, until the requests now in the workers' hands are done and their messages in. */
  async settle(): Promise<void> {
    const before = this.turns();
    for (let waited = 0; waited < stuckMs && this.unfinished(before) > 0; waited++) await sleep(1);
    await setImmediate();
    await setImmediate();
  }

  /** Follows up a worker's alarm that none was idle. */
  async relieve(): Promise<void> {
    do {
      if (await this.needsAnother()) this.seat(this.firstVacancy());
      this.seats.clearAlarm();
    } while (!this.stopping && this.seats.raiseAlarm());
  }

  /** Watches for a while. One glance at a busy pool is not worth the memory of a worker. */
  private async needsAnother(): Promise<boolean> {
    const before = this.turns();
    for (let look = 0; look < looks; look++) {
      await sleep(stuckMs / looks);
      if (this.turns().length < this.workers.size) return false;
    }
    const { size } = this.workers;
    const areSlow = before.every(([seat, turn]) => this.seats.turnOf(seat) - turn <= briskTurns);
    return size < busyWorkers ? areSlow : size < maxWorkers && this.unfinished(before) === size;
  }

  private firstVacancy(): number {
    let seat = 0;
    while (this.workers.has(seat)) seat++;
    return seat;
  }

  /** The turns of the seats that are busy. */
  private turns(): [number, number][] {
    const busy = [...this.workers.keys()].filter((seat) => this.seats.isBusy(seat));
    return busy.map((seat) => [seat, this.seats.turnOf(seat)]);
  }

  private unfinished(turns: [number, number][]): number {
    return turns.filter(([seat, turn]) => this.seats.isBusy(seat) && turn === this.seats.turnOf(seat)).length;
  }

  private seat(seat: number): void {
    if (this.stopping || this.workers.has(seat)) return;
    const requestBuffer = new SharedArrayBuffer(messageBufferSize);
    const workerData: WorkerData = { ...this.shared, seat, requestBuffer };
    const worker = new Worker(new URL("worker.js", import.meta.url), { workerData, resourceLimits });
    this.workers.set(seat, worker);
    let failure: unknown;
    let handedOverIn: number | undefined;
    worker.on("online", keepYoungHeapSmall);
    worker.on("message", (message: Posted) => {
      if ("unique" in message) handedOverIn = message.turn;
      this.ports.receive(message);
    });
    worker.on("error", (error) => (failure = error));
    worker.on("exit", (code) => {
      this.workers.delete(seat);
      if (this.stopping || (code === 0 && seat >= standingWorkers)) return;
      // Its messages have all come by now. A request that it handed over is the main thread's to answer.
      if (handedOverIn !== this.seats.turnOf(seat)) this.failRequest(workerData);
      this.replace(workerData, failure);
    });
  }

  /** It may be half done, so it cannot be run again. If it was answered already, the kernel ignores this. */
  private failRequest({ seat, requestBuffer }: WorkerData): void {
    const device = this.seats.deviceOf(seat);
    const { unique } = new Request(requestBuffer);
    if (device && unique) this.ports.reply.sendLater(device, unique, -errno.EIO);
  }

  private replace({ seat, nodes, lead }: WorkerData, failure: unknown): void {
    if (failure && this.seats.present() === 0) this.ports.broke(failure);
    const cause = failure instanceof Error ? failure.stack : "it was terminated";
    this.ports.log.error(`a file system worker died and is being replaced: ${cause}`);
    new Nodes(nodes, seat + 1).mutex.abandon();
    this.seats.setDevice(seat, 0);
    this.seats.set(seat, activity.absent);
    new Lead(lead, this.seats, seat).give();
    if (seat < standingWorkers) setTimeout(() => this.seat(seat), restartDelayMs);
  }
}
