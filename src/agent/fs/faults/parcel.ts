import type { Request } from "../fuse/request.js";
import { libc } from "../../kernel/libc.js";
import { Memory } from "../../kernel/memory.js";
import type { Hit } from "../common/fault.js";

// A delayed request waits in C's heap, which belongs to no worker. When its time has come, its address goes down a
// pipe, and whichever worker is free takes it up.

interface Label {
  device: number;
  hits: Hit[];
}

const lengths = Memory.of(8);
const address = Memory.of(8);
const text = Memory.of(1 << 20);

/** Copies the request and its label, and returns the address of the copy. */
export function pack(request: Request, label: Label): number {
  const textLength = text.bytes.write(JSON.stringify(label));
  const parcel = libc.malloc(8 + textLength + request.length);
  if (parcel === 0) throw new Error("no memory is left for a delayed request");
  lengths.set32(0, textLength);
  lengths.set32(4, request.length);
  libc.memcpy(parcel, lengths.address, 8);
  libc.memcpy(parcel + 8, text.address, textLength);
  libc.memcpy(parcel + 8 + textLength, request.memory.address, request.length);
  return parcel;
}

/** False if the pipe is full. */
export function send(pipe: number, parcel: number): boolean {
  address.set64(0, parcel);
  return libc.write(pipe, address.address, 8) === 8;
}

/** Moves the next parcel into `request`, unless another worker was quicker. */
export function receive(pipe: number, request: Request): Label | undefined {
  if (libc.read(pipe, address.address, 8) !== 8) return undefined;
  const parcel = Number(address.i64(0));
  libc.memcpy(lengths.address, parcel, 8);
  const textLength = lengths.u32(0);
  libc.memcpy(text.address, parcel + 8, textLength);
  libc.memcpy(request.memory.address, parcel + 8 + textLength, lengths.u32(4));
  libc.free(parcel);
  return JSON.parse(text.bytes.toString("utf8", 0, textLength)) as Label;
}
