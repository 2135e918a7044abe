import { randomInt } from "node:crypto";
import type { HttpRule } from "../../../api/http/fault.js";
import { draw } from "../../common/draw.js";
import type { Tally } from "./tally.js";

/** Each kind of draw has a sequence of its own. */
const purpose = { percent: 0, delay: 1, status: 2 };

/** One rule, from when it is applied until it is recovered or replaced. */
export class Fault {
  isInForce = true;
  /** What ends each wait that is under way. */
  readonly releases = new Set<() => void>();
  private readonly seed: number;
  private seen = 0;

  constructor(
    readonly rule: HttpRule,
    readonly tally: Tally,
  ) {
    this.seed = rule.seed ?? randomInt(2 ** 32);
  }

  /** Counts a message that matched, and draws whether to hit it. */
  pick(): Hit | undefined {
    const nth = this.seen++;
    const roll = (what: number): number => draw(this.seed, nth, what);
    this.tally.matched++;
    if (roll(purpose.percent) * 100 >= this.rule.percent) return undefined;
    const { minMs = 0, maxMs = 0 } = this.rule.delay ?? {};
    const codes = this.rule.replace?.codes;
    const status = codes?.[Math.floor(roll(purpose.status) * codes.length)];
    return new Hit(this, minMs + roll(purpose.delay) * (maxMs - minMs), status);
  }

  end(): void {
    this.isInForce = false;
    for (const release of this.releases) release();
  }
}

/** What one fault has decided to do to one message. */
export class Hit {
  readonly rule: HttpRule;
  private isCounted = false;

  constructor(
    private readonly fault: Fault,
    readonly delayMs: number,
    /** The one drawn from `replace.codes`. */
    readonly status: number | undefined,
  ) {
    this.rule = fault.rule;
  }

  get isInForce(): boolean {
    return this.fault.isInForce;
  }

  /** The message will go no further. */
  get isFinal(): boolean {
    return (this.rule.abort ?? this.rule.reset ?? this.rule.grpcStatus) !== undefined;
  }

  /** An action has really happened. Several count as one. */
  count(): void {
    if (!this.isCounted) this.fault.tally.hits++;
    this.isCounted = true;
  }

  /** An action could not happen. `what` completes "3 times, " in the fault's status. */
  warn(what: string): void {
    this.fault.tally.warn(what);
  }

  /** Resolves after `ms`, or as soon as the fault ends or `signal` aborts. */
  wait(ms: number, signal: AbortSignal): Promise<void> {
    if (!this.isInForce || signal.aborted) return Promise.resolve();
    const due = performance.now() + ms;
    return new Promise((resolve) => {
      let timer: NodeJS.Timeout | undefined;
      const release = (): void => {
        clearTimeout(timer);
        this.fault.releases.delete(release);
        signal.removeEventListener("abort", release);
        resolve();
      };
      // A timer may fire up to a millisecond early.
      const check = (): void => {
        const leftMs = due - performance.now();
        if (leftMs > 0) timer = setTimeout(check, Math.ceil(leftMs));
        else release();
      };
      this.fault.releases.add(release);
      signal.addEventListener("abort", release);
      check();
    });
  }
}

/**
 * Waits out each hit's delay in turn. Resolves to the first final hit, already counted, which the caller must carry
 * out. A fault that has ended does nothing more, and neither does any once `signal` aborts.
 */
export async function hold(hits: Hit[], signal: AbortSignal): Promise<Hit | undefined> {
  const applies = (hit: Hit): boolean => hit.isInForce && !signal.aborted;
  for (const hit of hits) {
    if (hit.rule.delay && applies(hit)) {
      hit.count();
      await hit.wait(hit.delayMs, signal);
    }
    if (hit.rule.reset) await hit.wait(hit.rule.reset.afterMs, signal);
    if (hit.isFinal && applies(hit)) {
      hit.count();
      return hit;
    }
  }
  return undefined;
}
