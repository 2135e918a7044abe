import { messageOf } from "../../api/errors.js";
import { requireNetAdmin } from "../kernel/capabilities.js";
import type { Log } from "../common/log.js";
import { PacketThread } from "./packets/thread.js";
import { Ruleset } from "./rules/ruleset.js";

/** How long the rules outlast an agent that has stopped working. Less would let a starved one lose its faults. */
export const leaseMs = 3000;
const renewalMs = 500;

/** The tables and the packet thread, which exist from the first fault until the last has ended. */
export class Session {
  readonly ruleset: Ruleset;
  readonly thread: PacketThread;
  private readonly timer: NodeJS.Timeout;
  private renewedAt = performance.now();
  private lastPulse = 0;

  /** `onCheck` is called twice a second, with whether the lease had run out. */
  constructor(
    private readonly log: Log,
    onCheck: (hasLapsed: boolean) => void,
  ) {
    requireNetAdmin();
    this.ruleset = Ruleset.open();
    try {
      this.thread = new PacketThread(log);
    } catch (error) {
      this.ruleset.close();
      throw error;
    }
    this.timer = setInterval(() => {
      onCheck(performance.now() - this.renewedAt > leaseMs);
      if (this.thread.pulse !== this.lastPulse) this.renew();
    }, renewalMs);
  }

  renew(): void {
    this.lastPulse = this.thread.pulse;
    try {
      this.ruleset.renew(leaseMs);
      this.renewedAt = performance.now();
    } catch (error) {
      this.log.error(`the lease of the network faults could not be renewed: ${messageOf(error)}`);
    }
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    await this.thread.stop();
    this.ruleset.close();
  }
}
