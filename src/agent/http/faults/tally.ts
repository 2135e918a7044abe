import type { Counts } from "../../common/driver.js";

/** Why the proxy could not read a connection. Each completes "passed unread, since". */
const unreadableBecause = {
  tls: "the traffic is TLS",
  foreign: "the traffic is not HTTP",
  malformed: "a message is not well-formed HTTP",
  ambiguous: "a message has both Content-Length and Transfer-Encoding, or two lengths",
  oversized: "a message's headers are too large",
  http2Limit: "it is past a limit on HTTP/2 headers or streams",
  h2c: "it was upgraded from HTTP/1.1 to h2c",
};

export type UnreadableReason = keyof typeof unreadableBecause;

/** What one fault has done, and what has escaped it. It carries on when the id gets another rule. */
export class Tally {
  matched = 0;
  hits = 0;
  private unreadable = 0;
  private readonly warnings = new Map<string, number>();

  /** `what` completes "3 times, ". It holds no text from the traffic, so there are only so many. */
  warn(what: string): void {
    this.warnings.set(what, (this.warnings.get(what) ?? 0) + 1);
  }

  countUnreadable(reason: UnreadableReason): void {
    this.unreadable++;
    this.warn(`a connection passed unread, since ${unreadableBecause[reason]}`);
  }

  counts(): Counts {
    const { matched, hits, unreadable } = this;
    const warnings = Array.from(
      this.warnings,
      ([what, times]) => `${times === 1 ? "once" : `${times} times`}, ${what}`,
    );
    return { matched, hits, unreadable, warnings };
  }
}
