import { check } from "../../kernel/errors.js";
import { libc } from "../../kernel/libc.js";
import { Memory } from "../../kernel/memory.js";
import { NLM_F_REQUEST } from "../../kernel/sockets.js";
import { aligned, field } from "../common/netlink.js";
import type { Passage } from "./held.js";
import { packetAttribute } from "./inbox.js";
import { maxCopiedBytes, messageType } from "./queues.js";

const NF_DROP = 0;
const NF_ACCEPT = 1;

/** About 250 verdicts. The kernel sends the packets on within our call, and nothing is read meanwhile. */
const batchBytes = 8192;

/** Gathers verdicts, so that one system call carries many. They take effect in the order given. */
export class Verdicts {
  private readonly memory = Memory.of(batchBytes + aligned(maxCopiedBytes) + 64);
  private size = 0;

  constructor(private readonly fd: number) {}

  accept(passage: Passage): void {
    this.add(NF_ACCEPT, passage);
  }

  drop(passage: Passage): void {
    this.add(NF_DROP, passage);
  }

  flush(): void {
    if (this.size > 0) check(libc.write(this.fd, this.memory.address, this.size));
    this.size = 0;
  }

  private add(verdict: number, { queue, id, newMark, newBytes }: Passage): void {
    const { view, bytes } = this.memory;
    const start = this.size;
    view.setUint16(start + field.type, messageType.verdict, true);
    view.setUint16(start + field.flags, NLM_F_REQUEST, true);
    // A refusal repeats this field, and so names the queue.
    view.setUint32(start + field.sequence, queue, true);
    view.setUint16(start + field.family, 0);
    view.setUint16(start + field.resource, queue);
    this.size += field.body;
    const header = this.reserve(packetAttribute.verdict, 8);
    view.setUint32(header, verdict);
    view.setUint32(header + 4, id);
    if (newMark !== undefined) view.setUint32(this.reserve(packetAttribute.mark, 4), newMark);
    newBytes?.copy(bytes, this.reserve(packetAttribute.payload, newBytes.length));
    view.setUint32(start + field.length, this.size - start, true);
    if (this.size >= batchBytes) this.flush();
  }

  /** Begins an attribute, and returns where its value goes. */
  private reserve(type: number, length: number): number {
    const start = this.size;
    this.memory.view.setUint16(start, 4 + length, true);
    this.memory.view.setUint16(start + 2, type, true);
    this.size += 4 + aligned(length);
    return start + 4;
  }
}
