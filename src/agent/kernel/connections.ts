// The TCP sockets of every process in this network namespace.
import { existsSync, readFileSync, readSync, writeSync } from "node:fs";
import { libc } from "./libc.js";
import { addressFrom, AF_INET, AF_INET6, NLM_F_REQUEST, NLMSG_ERROR, openNetlink, type Endpoint } from "./sockets.js";

export const tcpState = { established: 1, finWait2: 5, timeWait: 6, listen: 10 };

export interface TcpSocket {
  local: Endpoint;
  remote: Endpoint;
  state: number;
  /** Both addresses as the socket has them, in network order. */
  bytes: [local: Buffer, remote: Buffer];
}

/** Those with one of these ports at either end. */
export function tcpSockets(ports: number[]): TcpSocket[] {
  const tables = ["/proc/self/net/tcp", "/proc/self/net/tcp6"].filter(existsSync);
  const rows = tables.flatMap((path) => [...readFileSync(path, "latin1").matchAll(/: (\w+):(\w+) (\w+):(\w+) (\w+)/g)]);
  return rows.flatMap(([, from = "", fromPort = "", to = "", toPort = "", state = ""]): TcpSocket[] => {
    const [localPort, remotePort] = [parseInt(fromPort, 16), parseInt(toPort, 16)];
    if (!ports.includes(localPort) && !ports.includes(remotePort)) return [];
    // The kernel prints an address as words in the machine's order.
    const bytes: TcpSocket["bytes"] = [Buffer.from(from, "hex").swap32(), Buffer.from(to, "hex").swap32()];
    const local = { address: addressFrom(bytes[0]), port: localPort };
    return [{ local, remote: { address: addressFrom(bytes[1]), port: remotePort }, state: parseInt(state, 16), bytes }];
  });
}

const NETLINK_SOCK_DIAG = 4;
const SOCK_DIAG_BY_FAMILY = 20;
const SOCK_DESTROY = 21;
const NLM_F_ACK = 4;
const IPPROTO_TCP = 6;

/** Offsets in a message: its header, then inet_diag_req_v2 in a request and inet_diag_msg in an answer. */
const header = { type: 4, flags: 6 };
const request = { family: 16, protocol: 17, ports: 24, local: 28, remote: 44, cookie: 64, end: 72 };
const answer = { error: 16, state: 17, cookie: 60 };

/** Aborts a connection, and sends its peer a reset. False if it has gone, or the kernel has no such call. */
export function destroySocket(socket: TcpSocket): boolean {
  const fd = openNetlink(NETLINK_SOCK_DIAG);
  if (fd < 0) return false;
  try {
    // Asked for a connection that has just closed, the kernel finds the listener. The cookie names one socket alone.
    const found = ask(fd, requestFor(socket, SOCK_DIAG_BY_FAMILY, NLM_F_REQUEST, Buffer.alloc(8, 0xff)));
    if (found.readUInt16LE(header.type) === NLMSG_ERROR || found[answer.state] !== tcpState.established) return false;
    const cookie = found.subarray(answer.cookie, answer.cookie + 8);
    return ask(fd, requestFor(socket, SOCK_DESTROY, NLM_F_REQUEST | NLM_F_ACK, cookie)).readInt32LE(answer.error) === 0;
  } finally {
    libc.close(fd);
  }
}

function requestFor({ local, remote, bytes }: TcpSocket, type: number, flags: number, cookie: Buffer): Buffer {
  const message = Buffer.alloc(request.end);
  message.writeUInt32LE(message.length);
  message.writeUInt16LE(type, header.type);
  message.writeUInt16LE(flags, header.flags);
  message[request.family] = bytes[0].length === 4 ? AF_INET : AF_INET6;
  message[request.protocol] = IPPROTO_TCP;
  message.writeUInt16BE(local.port, request.ports);
  message.writeUInt16BE(remote.port, request.ports + 2);
  message.set(bytes[0], request.local);
  message.set(bytes[1], request.remote);
  message.set(cookie, request.cookie);
  return message;
}

/** The kernel has answered by the time the write returns. */
function ask(fd: number, message: Buffer): Buffer {
  const reply = Buffer.alloc(512);
  writeSync(fd, message);
  readSync(fd, reply);
  return reply;
}
