import { Memory } from "../../kernel/memory.js";
import { requestHeaderSize, writeDataOffset } from "./protocol.js";

/** The request that a worker is serving. Offsets count from the end of its header. */
export class Request {
  readonly memory: Memory;

  constructor(buffer: SharedArrayBuffer) {
    this.memory = Memory.aligned(buffer, writeDataOffset);
  }

  /** Leaves it with the `unique` 0, which no request has. */
  clear(): void {
    this.memory.set64(8, 0);
  }

  get length(): number {
    return this.memory.u32(0);
  }

  get opcode(): number {
    return this.memory.u32(4);
  }

  get unique(): bigint {
    return this.memory.view.getBigUint64(8, true);
  }

  get nodeId(): number {
    return this.memory.u32(16);
  }

  /** The high word of the node id, which is 0 unless a fault has given the file another kind. */
  get disguise(): number {
    return this.memory.u32(20);
  }

  get uid(): number {
    return this.memory.u32(24);
  }

  get gid(): number {
    return this.memory.u32(28);
  }

  /** The calling thread, or 0 for one in another container. */
  get pid(): number {
    return this.memory.u32(32);
  }

  /** The file handle that leads the body of a request on an open file. It is the backing descriptor. */
  get handle(): number {
    return this.u32(0);
  }

  u32(offset: number): number {
    return this.memory.u32(requestHeaderSize + offset);
  }

  i64(offset: number): number | bigint {
    return this.memory.i64(requestHeaderSize + offset);
  }

  address(offset: number): number {
    return this.memory.address + requestHeaderSize + offset;
  }

  /** The bytes of the name at `offset`, valid until the next request. */
  name(offset: number): Buffer {
    return this.memory.bytes.subarray(requestHeaderSize + offset, requestHeaderSize + this.afterName(offset) - 1);
  }

  /** The offset of what follows the name at `offset`. */
  afterName(offset: number): number {
    return offset + this.memory.textLength(requestHeaderSize + offset) + 1;
  }
}
