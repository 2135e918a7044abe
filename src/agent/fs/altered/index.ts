// The operations that stand in for the ordinary ones while a fault works on what calls carry.
import { errno } from "../../../api/errno.js";
import { opcode } from "../fuse/protocol.js";
import type { Call, Operation } from "../ops/operation.js";
import { overriddenGetattr, overriddenLookup } from "./attributes.js";
import { alteredRead, gate, isGate } from "./reading.js";
import { forScrubber } from "./scrubbing.js";
import { alteredWrite } from "./writing.js";

/** The kernel then makes the copy by reads and writes, and asks again the next time. */
const declinedCopy: Operation = { serve: () => -errno.EOPNOTSUPP };

export function altered(operation: Operation, call: Call): Operation {
  const { request, faults } = call;
  if (request.pid !== 0 && request.pid === Atomics.load(faults.traces.scrubber, 0)) return forScrubber(operation, call);
  switch (request.opcode) {
    case opcode.lookup:
      return overriddenLookup(operation);
    case opcode.getattr:
      return isGate(call) ? gate(operation) : overriddenGetattr(operation);
    case opcode.statx:
      return overriddenGetattr(operation);
    case opcode.read:
      return alteredRead(operation, call);
    case opcode.write:
      return alteredWrite(operation);
    case opcode.copyFileRange:
      return faults.selecting(operation, call).some(({ rule }) => rule.mistake ?? rule.throttle)
        ? declinedCopy
        : operation;
    default:
      return operation;
  }
}
