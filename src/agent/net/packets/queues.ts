// Setting up NFQUEUE. The numbers are those of linux/netfilter/nfnetlink_queue.h.
import { errno } from "../../../api/errno.js";
import { InputError } from "../../../api/errors.js";
import { closeOnFailure, SystemError } from "../../kernel/errors.js";
import { missingInKernel } from "../../kernel/missing.js";
import { allQueues } from "../common/layout.js";
import { attribute, bigEndian, message, openNetfilter, request, send } from "../common/netlink.js";
import { maxHeldPackets } from "./held.js";

const NFNL_SUBSYS_QUEUE = 3 << 8;
export const messageType = { packet: NFNL_SUBSYS_QUEUE, verdict: NFNL_SUBSYS_QUEUE | 1, config: NFNL_SUBSYS_QUEUE | 2 };

const config = { command: 1, parameters: 2, maxLength: 3, mask: 4, flags: 5 };
const NFQNL_CFG_CMD_BIND = 1;
const NFQNL_COPY_PACKET = 2;
const NFQA_CFG_F_FAIL_OPEN = 1;
const NFQA_CFG_F_GSO = 4;

/** As far as the end of an IPv6 source address. */
const headerBytes = 24;
/** The most that an attribute holds. */
export const maxCopiedBytes = 0xffff - 4;

/** How a queue shows its packets. */
export interface QueueMode {
  /** As they will be on the wire, checksums included, and not as the bundles of up to 64 KiB that offloading makes. */
  segmented?: boolean;
  /** With all their bytes. */
  whole?: boolean;
}

function configuration(queue: number, { segmented, whole }: QueueMode, ...more: Buffer[]): Buffer {
  const copying = Buffer.concat([bigEndian(whole ? maxCopiedBytes : headerBytes), Buffer.of(NFQNL_COPY_PACKET)]);
  return message({ type: messageType.config, resource: queue }, [
    ...more,
    attribute(config.parameters, copying),
    // Beyond our own limit, since the kernel would not tell us what passed because of this one.
    attribute(config.maxLength, 2 * maxHeldPackets),
    attribute(config.mask, NFQA_CFG_F_FAIL_OPEN | NFQA_CFG_F_GSO),
    attribute(config.flags, NFQA_CFG_F_FAIL_OPEN | (segmented ? 0 : NFQA_CFG_F_GSO)),
  ]);
}

/** A socket that listens to all our queues. */
export function openQueues(): number {
  const fd = openNetfilter();
  const listen = attribute(config.command, Buffer.of(NFQNL_CFG_CMD_BIND, 0, 0, 0));
  const messages = allQueues.map((queue) => configuration(queue, {}, listen));
  try {
    closeOnFailure(fd, () => request(fd, messages));
    return fd;
  } catch (cause) {
    if (!(cause instanceof SystemError)) throw cause;
    if (cause.errno !== errno.EPERM) throw missingInKernel("packet queues (CONFIG_NETFILTER_NETLINK_QUEUE)", cause);
    const range = `${Math.min(...allQueues)} to ${Math.max(...allQueues)}`;
    throw new InputError(`another process listens to one of the netfilter queues ${range}; give it another`, { cause });
  }
}

export function setMode(fd: number, queue: number, mode: QueueMode): void {
  send(fd, [configuration(queue, mode)]);
}
