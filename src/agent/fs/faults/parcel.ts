import type { Request } from "../fuse/request.js";
import { libc } from "../../kernel/libc.js";
import { Memory } from "../../kernel/memory.js";
import type { Hit } from "../common/fault.js";

// A delayed request waits in C's heap, which belongs to no worker. When its time has come, its address goes down a
// pipe, and whichever worker is free takes it up.

/** A parcel is this header, the hits as JSON, and the request. */
const at = { device: 0, textLength: 4, requestLength: 8, end: 12 };

const header = Memory.of(at.end);
const address = Memory.of(8);
const text = Memory.of(1 << 20);

/** Copies the request and its hits, and returns the address of the copy. */
export function pack(request: Request, device: number, hits: Hit[]): number {
  const textLength = text.bytes.write(JSON.stringify(hits));
  const parcel = libc.malloc(at.end + textLength + request.length);
  if (parcel === 0) throw new Error("no memory is left for a delayed request");
  header.set32(at.device, device);
  header.set32(at.textLength, textLength);
  header.set32(at.requestLength, request.length);
  libc.memcpy(parcel, header.address, at.end);
  libc.memcpy(parcel + at.end, text.address, textLength);
  libc.memcpy(parcel + at.end + textLength, request.memory.address, request.length);
  return parcel;
}

/** False if the pipe is full. */
export function send(pipe: number, parcel: number): boolean {
  address.set64(0, parcel);
  return libc.write(pipe, address.address, 8) === 8;
}

/** Moves the next parcel into `request` and gives its device, unless another worker was quicker. */
export function receive(pipe: number, request: Request): number | undefined {
  if (libc.read(pipe, address.address, 8) !== 8) return undefined;
  const parcel = Number(address.i64(0));
  libc.memcpy(header.address, parcel, at.end);
  const textLength = header.u32(at.textLength);
  libc.memcpy(text.address, parcel + at.end, textLength);
  libc.memcpy(request.memory.address, parcel + at.end + textLength, header.u32(at.requestLength));
  libc.free(parcel);
  return header.u32(at.device);
}

/** Those of the last parcel. Parsing takes heap, so it is left until the request is on record as this worker's. */
export function receivedHits(): Hit[] {
  return JSON.parse(text.bytes.toString("utf8", 0, header.u32(at.textLength))) as Hit[];
}
