import { closeSync, writeSync } from "node:fs";
import { Worker } from "node:worker_threads";
import { messageOf } from "../../../api/errors.js";
import { shipped } from "../../../api/release.js";
import { check, closeOnFailure } from "../../kernel/errors.js";
import { bind } from "../../kernel/libc.js";
import type { Log } from "../../common/log.js";
import { hostOrder } from "../common/netlink.js";
import type { Treatment } from "./engine.js";
import { openQueues } from "./queues.js";

const eventfd = bind("int eventfd(uint count, int flags)");
const EFD_CLOEXEC = 0x80000;

export type Order = { slot: number; treatment?: Treatment } | "stop";

export interface WorkerData {
  /** The netlink socket. */
  queues: number;
  /** An eventfd that is written after each order. */
  bell: number;
  /** Rises for as long as the thread works. */
  pulse: Int32Array;
}

/** Nearly all that the thread allocates dies with its packet, and a small young generation makes short pauses. */
const resourceLimits = { maxYoungGenerationSizeMb: 3 };

/** The main thread's handle on the packet thread. It takes one call at a time. */
export class PacketThread {
  private readonly shared: WorkerData;
  private readonly worker: Worker;
  private readonly ended: Promise<void>;
  private onAnswer?: () => void;
  hasEnded = false;

  constructor(log: Log) {
    const queues = openQueues();
    const bell = closeOnFailure(queues, () => check(eventfd(0, EFD_CLOEXEC)));
    this.shared = { queues, bell, pulse: new Int32Array(new SharedArrayBuffer(4)) };
    this.worker = new Worker(shipped("dist/agent/net/packets/worker.js"), { workerData: this.shared, resourceLimits });
    this.worker.on("message", () => this.onAnswer?.());
    this.worker.on("error", (error) => log.error(`the packet thread failed: ${messageOf(error)}`));
    this.ended = new Promise((resolve) => {
      this.worker.on("exit", () => {
        this.hasEnded = true;
        // With nobody listening, the kernel lets packets pass.
        for (const fd of [queues, bell]) closeSync(fd);
        this.onAnswer?.();
        resolve();
      });
    });
  }

  get pulse(): number {
    return Atomics.load(this.shared.pulse, 0);
  }

  /** Resolves once what the slot held is released and the treatment is in force, or the thread has ended. */
  async assign(slot: number, treatment?: Treatment): Promise<void> {
    if (this.hasEnded) return;
    this.order({ slot, treatment });
    await new Promise<void>((resolve) => (this.onAnswer = resolve));
  }

  async stop(): Promise<void> {
    if (!this.hasEnded) this.order("stop");
    await this.ended;
  }

  private order(order: Order): void {
    this.worker.postMessage(order);
    writeSync(this.shared.bell, hostOrder(1, 8));
  }
}
