import { InputError } from "../../../api/errors.js";
import { indexOfDevice } from "../../kernel/sockets.js";
import { mark, type Side } from "../common/layout.js";
import { bigEndian, hostOrder } from "../common/netlink.js";
import { type IpFamily, ipv6, type Rule } from "./commands.js";
import {
  appendPort,
  byte,
  hasMark,
  hasProtocol,
  is,
  isIn,
  isNotIn,
  masked,
  meta,
  payload,
  protocol,
  verdict,
} from "./expressions.js";
import type { PeerSet } from "./peers.js";

const loopbackIndex = 1;

/** The set whose one element expires unless the agent renews it. */
export const leaseSet = "lease";

const sourcePort = 0;
const destinationPort = 2;

const ends = {
  outbound: { device: "outputDevice", peer: "destination", peerPort: destinationPort, ownPort: sourcePort },
  inbound: { device: "inputDevice", peer: "source", peerPort: sourcePort, ownPort: destinationPort },
} as const;

/** The ICMPv6 types, from multicast listening to neighbour discovery, that do for IPv6 what ARP does for IPv4. */
const linkUpkeep = [
  { from: 130, to: 137 },
  { from: 143, to: 143 },
];

interface PacketFilter {
  family: IpFamily;
  side: Side;
  device?: string;
  /** Absent: everyone. */
  sets?: PeerSet[];
  sparedPorts: number[];
}

/** The rules of a chain that does `action` to the selected packets, and returns for all others. */
export function selecting(filter: PacketFilter, action: Buffer): Rule[] {
  const matches = filter.sets?.flatMap((set) => matching(set, filter)) ?? [[]];
  return [
    ...exemptions(filter).map((rule) => [...rule, verdict("return")]),
    ...matches.map((rule) => [...rule, action]),
  ];
}

function exemptions({ family, side, device, sparedPorts }: PacketFilter): Rule[] {
  const end = ends[side];
  const isElsewhere = device === undefined ? is("==", hostOrder(loopbackIndex)) : is("!=", hostOrder(indexOf(device)));
  return [
    [meta(end.device), isElsewhere],
    [meta("family"), isNotIn(leaseSet)],
    hasMark(mark.duplicate),
    ...sparedPorts.map((port) => [
      ...hasProtocol(protocol.tcp),
      payload("transport", end.ownPort, 2),
      is("==", bigEndian(port, 2)),
    ]),
    ...(family === ipv6 ? linkUpkeep : []).map(({ from, to }) => [
      ...hasProtocol(protocol.icmpv6),
      payload("transport", 0, 1),
      is(">=", byte(from)),
      is("<=", byte(to)),
    ]),
  ];
}

function matching({ name, mask, hasPorts }: PeerSet, { family, side }: PacketFilter): Rule[] {
  const { peer, peerPort } = ends[side];
  const network = [payload("network", family[peer], family.addressBytes), masked(mask)];
  if (!hasPorts) return [[...network, isIn(name)]];
  const lookup = [...network, appendPort(family, peerPort), isIn(name)];
  return [protocol.tcp, protocol.udp].map((number) => [...hasProtocol(number), ...lookup]);
}

function indexOf(device: string): number {
  const index = indexOfDevice(device);
  if (index > loopbackIndex) return index;
  const problem = index === 0 ? `the pod has no device ${device}` : `${device} is loopback, which is always spared`;
  throw new InputError(`device: ${problem}; name another, or leave it out for every device`);
}
