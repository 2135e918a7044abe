// What Node's sockets cannot do.
import { isIPv4, Socket, SocketAddress } from "node:net";
import { check, closeOnFailure } from "./errors.js";
import { bind } from "./libc.js";
import { missingInKernel } from "./missing.js";

export const AF_INET = 2;
export const AF_INET6 = 10;
const AF_NETLINK = 16;
const SOCK_STREAM = 1;
const SOCK_RAW = 3;
const SOCK_CLOEXEC = 0o2000000;
export const SOCK_NONBLOCK = 0o4000;
const SOL_IP = 0;
export const SOL_SOCKET = 1;
const SOL_IPV6 = 41;
const SO_MARK = 36;
const SO_ORIGINAL_DST = 80;
const NETLINK_NETFILTER = 12;
export const NLM_F_REQUEST = 1;
export const NLMSG_ERROR = 2;

const socket = bind("int socket(int domain, int type, int protocol)");
const getsockopt = bind("int getsockopt(int fd, int level, int name, void *value, void *length)");
/** 0 if there is no such device. */
export const indexOfDevice = bind("uint if_nametoindex(str name)");
export const setsockopt = bind("int setsockopt(int fd, int level, int name, void *value, uint length)");

export interface Endpoint {
  /** As `plainAddress` gives it. */
  address: string;
  port: number;
}

/** One spelling for each address. An IPv4 address is itself, even on an IPv6 socket. */
export function plainAddress(address: string): string {
  return isIPv4(address)
    ? address
    : new SocketAddress({ address: address.replace(/%.*/, ""), family: "ipv6" }).address.replace(
        /^::ffff:(?=.*\.)/,
        "",
      );
}

/** Of 4 or 16 bytes in network order. */
export function addressFrom(bytes: Buffer): string {
  return bytes.length === 4 ? bytes.join(".") : plainAddress(bytes.toString("hex").replace(/(.{4})(?!$)/g, "$1:"));
}

/** Where the client of an accepted connection was going before NAT. None if the kernel does not track it. */
export function originalDestination(accepted: Socket): Endpoint | undefined {
  const { _handle: handle } = accepted as { _handle?: { fd: number } | null };
  if (!handle || !accepted.localAddress) return undefined;
  const isV4 = isIPv4(plainAddress(accepted.localAddress));
  const found = Buffer.alloc(28);
  const length = Uint32Array.of(found.length);
  if (getsockopt(handle.fd, isV4 ? SOL_IP : SOL_IPV6, SO_ORIGINAL_DST, found, length) < 0) return undefined;
  return { address: addressFrom(isV4 ? found.subarray(4, 8) : found.subarray(8, 24)), port: found.readUInt16BE(2) };
}

/** Its packets carry `mark` from the first on, for as long as they are in this network namespace. */
export function connectMarked({ address, port }: Endpoint, mark: number): Socket {
  const fd = check(socket(isIPv4(address) ? AF_INET : AF_INET6, SOCK_STREAM | SOCK_CLOEXEC, 0));
  closeOnFailure(fd, () => check(setsockopt(fd, SOL_SOCKET, SO_MARK, Uint32Array.of(mark), 4)));
  const options = { fd, allowHalfOpen: true, manualStart: true };
  return new Socket(options).connect({ host: address, port }).setNoDelay();
}

/** A descriptor, or a negative number where the kernel lacks the protocol. */
export function openNetlink(protocol: number, flags = 0): number {
  return socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC | flags, protocol);
}

/** Throws `MissingFeature` where the kernel has no netfilter. */
export function netfilterSocket(flags = 0): number {
  const fd = openNetlink(NETLINK_NETFILTER, flags);
  if (fd < 0) throw missingInKernel("netfilter (CONFIG_NETFILTER_NETLINK)");
  return fd;
}
