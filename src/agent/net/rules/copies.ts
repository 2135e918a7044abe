// The rules that copy packets. The kernel does the copying, since sending a packet of our own would need NET_RAW.
import { detachQueue, mark, type Side } from "../common/layout.js";
import type { IpFamily, Rule } from "./commands.js";
import {
  byte,
  copyInwards,
  copyOutwards,
  type Enqueue,
  hasMark,
  hasProtocol,
  is,
  isNotIpsec,
  masked,
  meta,
  payload,
  protocol,
  setMark,
} from "./expressions.js";

const PACKET_HOST = 0;
const [SYN, RST, ACK] = [0x02, 0x04, 0x10];

function hasTcpFlags(mask: number, value: number): Rule {
  return [...hasProtocol(protocol.tcp), payload("transport", 13, 1), masked(byte(mask)), is("==", byte(value))];
}

/**
 * A packet that waits in the pod is still charged to its socket, and TCP lets a socket have only about two of those.
 * A delay would thus also be a severe limit on bandwidth. So a copy, which has no socket, takes the packet's place,
 * and the packet thread drops the original. A SYN stays, since connection tracking must see it leave.
 */
export function detaching(family: IpFamily, enqueue: Enqueue): Rule {
  return [
    ...hasTcpFlags(SYN | RST, 0),
    // A copy would leave unencrypted.
    ...isNotIpsec,
    ...setMark(mark.detached),
    ...copyOutwards(family),
    ...setMark(mark.detached, 0),
    enqueue(detachQueue.originals),
  ];
}

/** Shows the packet thread that a copy has come through the pod's own firewall, and its original can go. */
export function reportingDetached(enqueue: Enqueue): Rule {
  return [...hasMark(mark.detached), ...setMark(mark.detached, 0), enqueue(detachQueue.copies)];
}

/** Makes the duplicates that the faults have asked for, and leaves each mark as we found it. */
export function duplicating(family: IpFamily, side: Side): Rule[] {
  // A copy of an inbound broadcast would go back out to the network.
  const isSafe = side === "outbound" ? isNotIpsec : [meta("packetType"), is("==", byte(PACKET_HOST))];
  const copy = side === "outbound" ? copyOutwards(family) : copyInwards(family);
  const rules = Array.from({ length: mark.copies / mark.oneCopy }, (_, index) => [
    ...hasMark(mark.copies, (index + 1) * mark.oneCopy),
    ...isSafe,
    ...setMark(mark.all, mark.duplicate),
    ...Array.from({ length: index + 1 }, () => copy).flat(),
  ]);
  // The copy of an opening SYN would be answered before its connection is tracked, and so without its NAT.
  const spareOpening = [...hasTcpFlags(SYN | ACK, SYN), ...setMark(mark.copies, 0)];
  return [spareOpening, ...rules, setMark(mark.copies | mark.duplicate, 0)];
}
