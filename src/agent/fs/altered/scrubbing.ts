import { errno } from "../../../api/errno.js";
import { FOPEN_KEEP_CACHE, opcode } from "../fuse/protocol.js";
import { check } from "../../kernel/errors.js";
import { statFd } from "../linux/files.js";
import { entrySize } from "../ops/names.js";
import type { Call, Operation } from "../ops/operation.js";
import { scrubPrefix } from "../faults/scrubber.js";
import { stage } from "../faults/stains.js";

/** Serves a request of the `Scrubber`. With no `methods`, it is hidden from the faults. */
export function forScrubber(operation: Operation, { request }: Call): Operation {
  if (request.opcode === opcode.lookup) return { serve: lookUpByNumber };
  if (request.opcode === opcode.open) return { serve: (call) => openAfresh(operation, call) };
  return { ...operation, methods: undefined };
}

function lookUpByNumber(call: Call): number {
  const { request, reply, descriptors, nodes } = call;
  const { stains } = call.faults.traces;
  const node = Number(request.name(0).toString().slice(scrubPrefix.length));
  stains.advance(node, stage.dropped, stage.clean);
  if (!stains.lookUpDue(node)) return -errno.ENOENT;
  try {
    check(statFd(descriptors.of(node)));
  } catch (error) {
    nodes.forget(node, 1);
    throw error;
  }
  reply.body.bytes.fill(0, 0, 40);
  reply.body.set64(0, node);
  reply.putAttributes(40);
  return entrySize;
}

function openAfresh(open: Operation, call: Call): number {
  const { body } = call.reply;
  const result = open.serve(call);
  body.set32(8, body.u32(8) & ~FOPEN_KEEP_CACHE);
  call.faults.traces.stains.advance(call.node, stage.due, stage.dropped);
  return result;
}
