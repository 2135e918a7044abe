import type { NetBandwidth } from "../../../api/net/fault.js";

/** The length of netem's queue. */
const defaultLimitPackets = 1000;

/** Tokens are kept as the time at which there were none, so nothing has to add them as time passes. */
class Bucket {
  private readonly msPerByte: number;
  private readonly size: number;
  private emptyAt = -Infinity;

  constructor({ bytesPerSecond, buffer = 0 }: { bytesPerSecond: number; buffer?: number }) {
    this.msPerByte = 1000 / bytesPerSecond;
    this.size = buffer;
  }

  /** When a packet that is first in line at `time` has its tokens. One that is larger than the bucket waits longer. */
  readyAt(time: number, length: number): number {
    return Math.max(this.emptyAt + length * this.msPerByte, time + Math.max(length - this.size, 0) * this.msPerByte);
  }

  spend(time: number, length: number): void {
    this.emptyAt = Math.max(
      this.emptyAt + length * this.msPerByte,
      time - Math.max(this.size - length, 0) * this.msPerByte,
    );
  }
}

/** A queue in front of one or two token buckets, as in tbf. */
export class Shaper {
  private readonly buckets: Bucket[];
  private readonly line: { leavesAt: number; length: number }[] = [];
  /** How many at the front of `line` have left. */
  private gone = 0;
  private waitingBytes = 0;

  constructor(private readonly bandwidth: NetBandwidth) {
    this.buckets = (bandwidth.peak ? [bandwidth, bandwidth.peak] : [bandwidth]).map((shape) => new Bucket(shape));
  }

  /** When a packet that comes `now` may leave, or undefined if the queue has no room for it. */
  admit(now: number, length: number): number | undefined {
    this.forgetUntil(now);
    const { limit } = this.bandwidth;
    const waiting = this.line.length - this.gone;
    const isFull = limit === undefined ? waiting >= defaultLimitPackets : this.waitingBytes + length > limit;
    // With a limit below the length of one packet, nothing at all would pass.
    if (isFull && waiting > 0) return undefined;
    const firstInLine = Math.max(now, this.line.at(-1)?.leavesAt ?? now);
    let leavesAt = firstInLine;
    for (const bucket of this.buckets) leavesAt = Math.max(leavesAt, bucket.readyAt(firstInLine, length));
    for (const bucket of this.buckets) bucket.spend(leavesAt, length);
    this.line.push({ leavesAt, length });
    this.waitingBytes += length;
    return leavesAt;
  }

  private forgetUntil(now: number): void {
    for (let first = this.line[this.gone]; first && first.leavesAt <= now; first = this.line[++this.gone]) {
      this.waitingBytes -= first.length;
    }
    if (this.gone <= this.line.length / 2) return;
    this.line.splice(0, this.gone);
    this.gone = 0;
  }
}
