import { formatDuration } from "../api/duration.js";
import type { IoRule } from "../api/io-fault.js";
import { toIoDraft } from "../rpc/io-message.js";
import { toMs, type IoFaultMessage, type StatusMessage } from "../rpc/messages.js";
import type { FaultStatus, IoFault } from "./types.js";

const states = { ACTIVE: "active", EXPIRED: "expired", ABANDONED: "abandoned", RECOVERED: "recovered" } as const;

export function toStatus(message: StatusMessage): FaultStatus {
  const { id, fault, state, matched = 0, hits = 0, warnings = [] } = message;
  return {
    id,
    io: fault.io && toIoFault(fault.io),
    state: states[state],
    startTime: new Date(toMs(message.startTime)),
    endTime: new Date(toMs(message.endTime)),
    remainingMs: Math.round(toMs(message.remaining)),
    matched,
    hits,
    warnings,
  };
}

/** In the form that `apply` takes. */
function toIoFault(message: IoFaultMessage): IoFault {
  // The agent reports the rule that it has checked.
  const { delay, ...rest } = toIoDraft(message) as Partial<IoRule>;
  return { ...rest, delay: delay && [...new Set([delay.minMs, delay.maxMs])].map(formatDuration).join("-") };
}
