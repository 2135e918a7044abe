import { errno } from "../../../api/errno.js";
import { check, orErrno, SystemError } from "../../kernel/errors.js";
import { bind } from "../../kernel/libc.js";
import { netfilterSocket, NLM_F_REQUEST, setsockopt, SOCK_NONBLOCK, SOL_SOCKET } from "../../kernel/sockets.js";

const write = bind("long write(int fd, const void *data, size_t size)");
const read = bind("long read(int fd, void *data, size_t size)");

const SO_SNDBUF = 7;
const SO_RCVBUF = 8;
const SO_SNDBUFFORCE = 32;
const SO_RCVBUFFORCE = 33;
const SOL_NETLINK = 270;
const NETLINK_NO_ENOBUFS = 5;
const NETLINK_CAP_ACK = 10;
const NLA_F_NESTED = 0x8000;

/** Where a message's fields are: `struct nlmsghdr`, then either `struct nfgenmsg` and attributes, or an error number. */
export const field = { length: 0, type: 4, flags: 6, sequence: 8, family: 16, error: 16, resource: 18, body: 20 };

/** Each way. It takes the largest transaction, and a few thousand packets that wait to be read. */
const bufferBytes = 4 * 2 ** 20;

export const aligned = (length: number): number => (length + 3) & ~3;

export function bigEndian(value: number, size = 4): Buffer {
  const bytes = Buffer.alloc(8);
  bytes.writeBigInt64BE(BigInt(value));
  return bytes.subarray(8 - size);
}

/** The processor's own order, which is little-endian wherever the agent runs. */
export const hostOrder = (value: number, size = 4): Buffer => bigEndian(value, size).reverse();

/** A number is 32 bits, big-endian. A list is of nested attributes. */
type Value = number | string | Buffer | Buffer[];

function bytesOf(value: Value): Buffer {
  if (typeof value === "number") return bigEndian(value);
  if (typeof value === "string") return Buffer.from(`${value}\0`);
  return Array.isArray(value) ? Buffer.concat(value) : value;
}

export function attribute(type: number, value: Value): Buffer {
  const body = bytesOf(value);
  const bytes = Buffer.alloc(4 + aligned(body.length));
  bytes.writeUInt16LE(4 + body.length, 0);
  bytes.writeUInt16LE(Array.isArray(value) ? type | NLA_F_NESTED : type, 2);
  body.copy(bytes, 4);
  return bytes;
}

interface Header {
  type: number;
  flags?: number;
  family?: number;
  resource?: number;
}

export function message({ type, flags = 0, family = 0, resource = 0 }: Header, attributes: Buffer[] = []): Buffer {
  const bytes = Buffer.concat([Buffer.alloc(field.body), ...attributes]);
  bytes.writeUInt32LE(bytes.length, field.length);
  bytes.writeUInt16LE(type, field.type);
  bytes.writeUInt16LE(NLM_F_REQUEST | flags, field.flags);
  bytes.writeUInt8(family, field.family);
  bytes.writeUInt16BE(resource, field.resource);
  return bytes;
}

/** A socket to netfilter that never blocks. */
export function openNetfilter(): number {
  const fd = netfilterSocket(SOCK_NONBLOCK);
  const set = (level: number, name: number, value: number): boolean =>
    setsockopt(fd, level, name, hostOrder(value), 4) === 0;
  // In a user namespace a size cannot be forced past the node's limit.
  if (!set(SOL_SOCKET, SO_SNDBUFFORCE, bufferBytes)) set(SOL_SOCKET, SO_SNDBUF, bufferBytes);
  if (!set(SOL_SOCKET, SO_RCVBUFFORCE, bufferBytes)) set(SOL_SOCKET, SO_RCVBUF, bufferBytes);
  set(SOL_NETLINK, NETLINK_NO_ENOBUFS, 1);
  set(SOL_NETLINK, NETLINK_CAP_ACK, 1);
  return fd;
}

/** The kernel has carried the messages out when this returns. */
export function send(fd: number, messages: Buffer[]): void {
  const bytes = Buffer.concat(messages);
  check(write(fd, bytes, bytes.length));
}

/** Sends, and throws the kernel's first refusal as a `SystemError`. Nothing but refusals may be arriving on `fd`. */
export function request(fd: number, messages: Buffer[]): void {
  send(fd, messages);
  const reply = Buffer.alloc(256);
  let refusal = 0;
  for (;;) {
    const size = orErrno(read(fd, reply, reply.length));
    if (size === -errno.EAGAIN) break;
    if (size < 0) throw new SystemError(-size);
    refusal ||= -reply.readInt32LE(field.error);
  }
  if (refusal) throw new SystemError(refusal);
}
