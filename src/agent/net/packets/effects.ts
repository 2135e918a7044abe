import type { Chance, NetRule } from "../../../api/net/fault.js";
import { draw } from "../../common/draw.js";
import type { QueueMode } from "./queues.js";
import { Shaper } from "./shaper.js";

/** What a fault does, without whom it does it to. */
export type Actions = Omit<NetRule, "inbound" | "outbound">;

interface Packet {
  length: number;
  /** From the IP header on, and cut short unless its queue's mode is `whole`. */
  bytes: Buffer;
}

/** What becomes of a packet that is not dropped. */
export interface Fate {
  due: number;
  isDuplicated: boolean;
  corrupted?: Buffer;
}

/** Beyond this many, the sender that was seen first starts afresh. */
const maxSenders = 4096;

/** A plain delay may treat a bundle as one packet, which is what makes it fast. */
export function modeFor({ loss, duplicate, corrupt, bandwidth, delay }: Actions): QueueMode {
  return { segmented: Boolean(loss ?? duplicate ?? corrupt ?? bandwidth ?? delay?.reorder), whole: Boolean(corrupt) };
}

/** Decides the fate of each packet of one side of a fault. */
export class Effects {
  readonly mayHold: boolean;
  private streams = 0;
  private readonly isLost: () => boolean;
  private readonly isDuplicated: () => boolean;
  private readonly isCorrupted: () => boolean;
  private readonly isReordered: () => boolean;
  private readonly jitter: () => number;
  private readonly place: () => number;
  private readonly shapers = new Map<string, Shaper>();
  private sinceReordered = 0;

  constructor(
    private readonly actions: Actions,
    private readonly seed: number,
  ) {
    this.mayHold = Boolean(actions.delay ?? actions.bandwidth);
    this.isLost = this.chance(actions.loss);
    this.isDuplicated = this.chance(actions.duplicate);
    this.isCorrupted = this.chance(actions.corrupt);
    this.isReordered = this.chance(actions.delay?.reorder);
    this.jitter = this.stream(actions.delay?.correlation);
    this.place = this.stream();
  }

  /** Undefined: it is dropped. */
  fateOf(packet: Packet, now: number): Fate | undefined {
    if (this.actions.partition || this.isLost()) return undefined;
    const isDuplicated = this.isDuplicated();
    const leavesAt = this.shape(packet, now, isDuplicated ? 2 : 1);
    if (leavesAt === undefined) return undefined;
    const corrupted = this.isCorrupted() ? withBitFlipped(packet, this.place()) : undefined;
    return { due: leavesAt + this.delayMs(), isDuplicated, corrupted };
  }

  private shape(packet: Packet, now: number, times: number): number | undefined {
    const { bandwidth } = this.actions;
    if (!bandwidth) return now;
    const sender = bandwidth.perSender ? senderOf(packet.bytes) : "";
    let shaper = this.shapers.get(sender);
    if (!shaper) {
      const [oldest = ""] = this.shapers.keys();
      if (this.shapers.size >= maxSenders) this.shapers.delete(oldest);
      this.shapers.set(sender, (shaper = new Shaper(bandwidth)));
    }
    return shaper.admit(now, times * packet.length);
  }

  private delayMs(): number {
    const { delay } = this.actions;
    if (!delay) return 0;
    if (delay.reorder && ++this.sinceReordered >= delay.reorder.gap && this.isReordered()) {
      this.sinceReordered = 0;
      return 0;
    }
    return Math.max(delay.ms + (2 * this.jitter() - 1) * delay.jitterMs, 0);
  }

  private chance(chance: Chance | undefined): () => boolean {
    const next = this.stream(chance?.correlation);
    return chance ? () => 100 * next() < chance.percent : () => false;
  }

  /**
   * Numbers from 0 up to 1, each of which repeats the one before with a chance of `correlation` percent. netem averages
   * the two instead, which makes small numbers rare: its loss of 10% with a correlation of 50% loses under 1%.
   */
  private stream(correlation = 0): () => number {
    const purpose = 2 * this.streams++;
    let [nth, last] = [0, 0];
    return () => {
      const repeats = nth > 0 && correlation > 0 && 100 * draw(this.seed, nth, purpose + 1) < correlation;
      if (!repeats) last = draw(this.seed, nth, purpose);
      nth++;
      return last;
    };
  }
}

const isIpv4 = (bytes: Buffer): boolean => bytes.readUInt8(0) >> 4 === 4;

function senderOf(bytes: Buffer): string {
  return isIpv4(bytes) ? bytes.toString("latin1", 12, 16) : bytes.toString("latin1", 8, 24);
}

/** The IP header is left alone: IPv6 has no checksum for it, and a wrong address would reach a stranger. */
function withBitFlipped({ bytes, length }: Packet, place: number): Buffer | undefined {
  const headerBytes = isIpv4(bytes) ? 4 * (bytes.readUInt8(0) & 0xf) : 40;
  if (bytes.length < length || length <= headerBytes) return undefined;
  const bit = Math.floor(place * 8 * (length - headerBytes));
  const at = headerBytes + (bit >> 3);
  const copy = Buffer.from(bytes);
  copy.writeUInt8(copy.readUInt8(at) ^ (1 << (bit & 7)), at);
  return copy;
}
