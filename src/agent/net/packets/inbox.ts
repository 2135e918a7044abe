import { libc } from "../../kernel/libc.js";
import { Memory } from "../../kernel/memory.js";
import { NLMSG_ERROR } from "../../kernel/sockets.js";
import { aligned, field } from "../common/netlink.js";
import { maxCopiedBytes, messageType } from "./queues.js";

export const packetAttribute = { header: 1, verdict: 2, mark: 3, payload: 10, fullLength: 13 };

/** The message that was read last. One object serves for all, since there may be 100,000 a second. */
export class Inbox {
  /** `refusal`: the kernel no longer had a packet that we gave a verdict on. Only `queue` is then set. */
  kind: "packet" | "refusal" | "other" = "other";
  queue = 0;
  /** Rises by one with each packet of a queue. */
  id = 0;
  mark = 0;
  /** Of the packet, from its IP header on. */
  length = 0;
  private start = 0;
  private end = 0;

  constructor(private readonly memory = Memory.of(aligned(maxCopiedBytes) + 4096)) {}

  /** What was copied of the packet. The next read overwrites it. */
  get bytes(): Buffer {
    return this.memory.bytes.subarray(this.start, this.end);
  }

  /** False if nothing is waiting. */
  read(fd: number): boolean {
    const size = libc.read(fd, this.memory.address, this.memory.bytes.length);
    if (size > 0) this.parse(size);
    return size > 0;
  }

  parse(size: number): void {
    const { view } = this.memory;
    const type = size < field.body ? undefined : view.getUint16(field.type, true);
    if (type === messageType.packet) {
      this.queue = view.getUint16(field.resource);
      this.kind = this.parseAttributes(size) ? "packet" : "other";
    } else {
      this.queue = view.getUint32(field.sequence, true);
      this.kind = type === NLMSG_ERROR ? "refusal" : "other";
    }
  }

  private parseAttributes(size: number): boolean {
    const { view } = this.memory;
    let hasId = false;
    this.mark = this.length = this.start = this.end = 0;
    for (let at = field.body; at + 4 <= size;) {
      const length = view.getUint16(at, true);
      if (length < 4 || at + length > size) return false;
      const type = view.getUint16(at + 2, true);
      const value = length < 8 ? 0 : view.getUint32(at + 4);
      if (type === packetAttribute.header) {
        this.id = value;
        hasId = true;
      } else if (type === packetAttribute.payload) {
        this.start = at + 4;
        this.end = at + length;
      } else if (type === packetAttribute.mark) this.mark = value;
      else if (type === packetAttribute.fullLength) this.length = value;
      at += aligned(length);
    }
    this.length ||= this.end - this.start;
    return hasId;
  }
}
