// The parts of a rule. Each loads a register or acts on one. The numbers are those of linux/netfilter/nf_tables.h.
import { attribute, bigEndian, hostOrder } from "../common/netlink.js";
import type { IpFamily, Rule } from "./commands.js";

/** The first of the 32-bit registers. A longer value runs on into the next ones. */
const register = 8;
/** The register that follows an address. */
const after = (family: IpFamily): number => register + family.addressBytes / 4;

const metaKey = { mark: 3, inputDevice: 4, outputDevice: 5, family: 15, protocol: 16, packetType: 19 };
const operator = { "==": 0, "!=": 1, "<=": 3, ">=": 5 };
const payloadBase = { network: 1, transport: 2 };
const verdictCode = { jump: -3, goto: -4, return: -5 };
const NFT_RT_XFRM = 4;
const NFQ_FLAG_BYPASS = 1;

export const protocol = { tcp: 6, udp: 17, icmpv6: 58 };

/** `values` are the attributes by number. */
function expression(name: string, values: Record<number, Parameters<typeof attribute>[1]>): Buffer {
  const attributes = Object.entries(values).map(([type, value]) => attribute(Number(type), value));
  return attribute(1, [attribute(1, name), attribute(2, attributes)]);
}

const data = (bytes: Buffer): Buffer[] => [attribute(1, bytes)];

export const byte = (value: number): Buffer => Buffer.of(value);

export function meta(key: keyof typeof metaKey, into = register): Buffer {
  return expression("meta", { 1: into, 2: metaKey[key] });
}

export function payload(base: keyof typeof payloadBase, offset: number, length: number, into = register): Buffer {
  return expression("payload", { 1: into, 2: payloadBase[base], 3: offset, 4: length });
}

/** Loads a port behind an address, so that the two make one key. */
export function appendPort(family: IpFamily, offset: number): Buffer {
  return payload("transport", offset, 2, after(family));
}

export function is(comparison: keyof typeof operator, value: Buffer): Buffer {
  return expression("cmp", { 1: register, 2: operator[comparison], 3: data(value) });
}

/** Keeps the bits of `mask`, then flips those of `flip`. */
export function masked(mask: Buffer, flip: Buffer = Buffer.alloc(mask.length)): Buffer {
  return expression("bitwise", { 1: register, 2: register, 3: mask.length, 4: data(mask), 5: data(flip) });
}

export const isIn = (set: string): Buffer => expression("lookup", { 1: set, 2: register });
export const isNotIn = (set: string): Buffer => expression("lookup", { 1: set, 2: register, 5: 1 });

export function verdict(kind: keyof typeof verdictCode, chain?: string): Buffer {
  const parts = [attribute(1, verdictCode[kind]), ...(chain ? [attribute(2, chain)] : [])];
  return expression("immediate", { 1: 0, 2: [attribute(2, parts)] });
}

export const hasProtocol = (number: number): Rule => [meta("protocol"), is("==", byte(number))];

export function hasMark(mask: number, value = mask): Rule {
  return [meta("mark"), masked(hostOrder(mask)), is("==", hostOrder(value))];
}

export function setMark(mask: number, value = mask): Rule {
  const store = expression("meta", { 2: metaKey.mark, 3: register });
  return [meta("mark"), masked(hostOrder(~mask), hostOrder(value)), store];
}

export const isNotIpsec: Rule = [expression("rt", { 1: register, 2: NFT_RT_XFRM }), is("==", byte(0))];

/** Sends a copy to the next hop and through the device that the packet itself is routed to. */
export function copyOutwards(family: IpFamily): Rule {
  const nextHop = expression("rt", { 1: register, 2: family.nextHopKey });
  return [nextHop, meta("outputDevice", after(family)), expression("dup", { 1: register, 2: after(family) })];
}

/** Sends a copy to the packet's destination, which for the pod's own address means over loopback. */
export function copyInwards(family: IpFamily): Rule {
  return [payload("network", family.destination, family.addressBytes), expression("dup", { 1: register })];
}

/** Hands the packet to a queue, or lets it pass if nobody listens there. */
export type Enqueue = (queue: number) => Buffer;

/** A kernel may have iptables' target, nftables' own expression, or both. */
export const waysToEnqueue: Enqueue[] = [
  (queue) => {
    const settings = Buffer.concat([queue, 1, NFQ_FLAG_BYPASS, 0].map((value) => hostOrder(value, 2)));
    return expression("target", { 1: "NFQUEUE", 2: 3, 3: settings });
  },
  (queue) => expression("queue", { 1: bigEndian(queue, 2), 2: bigEndian(1, 2), 3: bigEndian(NFQ_FLAG_BYPASS, 2) }),
];
