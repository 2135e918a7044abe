import { EventEmitter, once } from "node:events";
import { fdatasync, fsync } from "node:fs";
import type { Log } from "../common/log.js";
import { allocateBoard, Board } from "./faults/board.js";
import { Delays } from "./faults/delays.js";
import type { Fault } from "./common/fault.js";
import { Scrubber } from "./faults/scrubber.js";
import { allocateTraces, Traces } from "./faults/traces.js";
import { Reply } from "./fuse/reply.js";
import { Interrupts } from "./common/interrupts.js";
import { O_CLOEXEC, O_NONBLOCK } from "./linux/constants.js";
import { createEpoll, watch } from "./linux/epoll.js";
import { check } from "../kernel/errors.js";
import { statFd } from "./linux/files.js";
import { libc } from "../kernel/libc.js";
import { Memory } from "../kernel/memory.js";
import { Locks } from "./locks/locks.js";
import type { Message, Ticket } from "./common/messages.js";
import { mount, openOriginal, unmount } from "./mount.js";
import { expireCachedAttributes } from "./ops/caching.js";
import { PassthroughReach } from "./passthrough-reach.js";
import { Pool } from "./pool.js";
import { Shrinker } from "./shrinker.js";
import { allocateHandles } from "./state/handles.js";
import { allocateLead } from "./state/lead.js";
import { allocateNodes, Nodes } from "./state/nodes.js";
import { allocateSeats, maxWorkers } from "./state/seats.js";
import type { MountedVolume, Volume } from "./common/volume.js";

/** The main thread's half of the file system: the mounts, and every request that has to wait for something. */
export class Server {
  private readonly events = new EventEmitter();
  private readonly volumes: MountedVolume[] = [];
  private readonly reply = new Reply();
  private readonly interrupts = new Interrupts();
  private readonly epoll = createEpoll();
  private readonly stopPipe = pipe();
  private readonly nodes: Nodes;
  private readonly pool: Pool;
  private readonly delays: Delays;
  private readonly locks: Locks;
  private readonly shrinker: Shrinker;
  private readonly scrubber: Scrubber;
  private faults: Fault[] = [];

  readonly board: Board;
  readonly passthrough: PassthroughReach;

  /** Resolves when someone else has unmounted a volume, and rejects if no worker can run. */
  readonly lost = once(this.events, "unmounted");

  constructor(log: Log) {
    const { volumes, reply, interrupts } = this;
    const resumed = pipe();
    const shared = {
      volumes,
      nodes: allocateNodes(),
      handles: allocateHandles(),
      board: allocateBoard(),
      traces: allocateTraces(),
      seats: allocateSeats(),
      lead: allocateLead(),
      epoll: this.epoll,
      resumed: resumed.reading,
      stop: this.stopPipe.reading,
    };
    watch(this.epoll, shared.resumed);
    watch(this.epoll, shared.stop);
    this.board = new Board(shared.board);
    this.nodes = new Nodes(shared.nodes, maxWorkers + 1);
    this.pool = new Pool(shared, {
      reply,
      log,
      receive: (message) => this.receive(message),
      broke: (error) => this.events.emit("error", error),
    });
    this.delays = new Delays(resumed.writing, interrupts, (serial) => this.faults.some((f) => f.serial === serial));
    this.locks = new Locks(reply, interrupts, () => this.pool.settle());
    this.passthrough = new PassthroughReach(volumes, log);
    this.shrinker = new Shrinker(this.nodes, volumes, log);
    this.scrubber = new Scrubber(new Traces(shared.traces, this.nodes), this.nodes, volumes, log);
    // Node waits for its workers at exit, and they would wait in the kernel for ever.
    process.once("exit", () => this.stop());
  }

  /** Mounts volumes that `checkVolume` has passed. Resolves once all answer. */
  async start(volumes: Volume[]): Promise<void> {
    for (const [index, volume] of volumes.entries()) {
      const fd = openOriginal(volume);
      check(statFd(fd));
      this.volumes.push({ ...volume, index, root: this.nodes.addRoot(index, fd), ...mount(volume, fd) });
    }
    for (const { device } of this.volumes) watch(this.epoll, device);
    this.pool.start();
    await Promise.race([
      this.lost,
      Promise.all(this.volumes.map(({ device }) => once(this.events, `ready ${device}`))),
    ]);
  }

  unmount(): void {
    this.volumes.forEach(unmount);
  }

  /** Puts these faults in force in place of the last, and releases what the others had delayed. */
  async setFaults(faults: Fault[]): Promise<void> {
    this.board.post(faults);
    this.faults = faults;
    this.delays.reviewAll();
    await this.pool.settle();
  }

  expireCachedAttributes(): void {
    expireCachedAttributes(this.nodes, this.volumes);
  }

  /** Resolves once the page cache holds nothing that a mistake has made wrong so far. */
  scrub(): Promise<void> {
    return this.scrubber.scrub();
  }

  private stop(): void {
    this.pool.retire();
    libc.close(this.stopPipe.writing);
  }

  private receive(message: Message): void {
    switch (message.kind) {
      case "delayed":
        this.delays.hold(message);
        break;
      case "interrupt":
        this.interrupts.deliver(message);
        break;
      case "lock":
        void this.locks.serve(message);
        break;
      case "flush":
        this.locks.flush(message.node, message.owner);
        this.answer(message, message.result);
        break;
      case "release":
        this.locks.release(message.node, message.handle);
        this.answer(message, 0);
        break;
      case "sync":
        (message.dataOnly ? fdatasync : fsync)(message.handle, (error) => this.answer(message, error?.errno ?? 0));
        break;
      case "passthrough":
        this.passthrough.note(message.device, message.errno);
        break;
      case "saturated":
        void this.pool.relieve();
        break;
      case "crowded":
        void this.shrinker.shrinkIfCrowded();
        break;
      case "ready":
        this.events.emit(`ready ${message.device}`);
        break;
      case "unmounted":
        this.events.emit("unmounted");
        break;
    }
  }

  private answer({ device, unique }: Ticket, result: number): void {
    this.reply.sendLater(device, unique, result);
  }
}

function pipe(): { reading: number; writing: number } {
  const ends = Memory.of(8);
  check(libc.pipe(ends.address, O_NONBLOCK | O_CLOEXEC));
  return { reading: ends.i32(0), writing: ends.i32(4) };
}
