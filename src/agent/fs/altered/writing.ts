import { WRITE_CACHE, writeDataOffset } from "../fuse/protocol.js";
import { O_RDONLY } from "../linux/constants.js";
import { check } from "../../kernel/errors.js";
import { reopen } from "../linux/files.js";
import { libc, pageSize } from "../../kernel/libc.js";
import type { Call, Operation } from "../ops/operation.js";
import { eachWrongByte, spoil } from "../faults/mistake.js";
import type { Stain } from "../faults/stains.js";
import { pace } from "../faults/throttle.js";
import { carry, maskOf } from "../faults/traces.js";

export function alteredWrite(write: Operation): Operation {
  return {
    ...write,
    pace(call, hits, continues) {
      const { request, faults } = call;
      const throttles = maskOf(hits) | (continues ? faults.traces.get(request.handle, carry.writeThrottles) : 0);
      faults.traces.set(request.handle, carry.writeThrottles, throttles);
      return pace(faults.among(throttles, "write", call), request.u32(16));
    },
    serve(call) {
      const { node, request, hits } = call;
      const { stains } = call.faults.traces;
      const start = Number(request.i64(8));
      const data = request.memory.bytes.subarray(writeDataOffset, writeDataOffset + request.u32(16));
      if (request.u32(20) & WRITE_CACHE) {
        for (const stain of stains.within(node, start, start + data.length)) {
          heal(call, data.subarray(stain.offset - start), stain);
        }
      } else {
        stains.forget(node, start, start + data.length - pageSize + 1);
      }
      for (const { damage } of hits) {
        if (!damage) continue;
        // The page cache keeps what the caller meant to write, and would hide the mistake from the next read.
        stains.add(node);
        spoil(data, damage);
      }
      return write.serve(call);
    },
  };
}

/** A mapping writes back whole pages. What a read mistake put in this one must not get into the file. */
function heal({ descriptors, node, reply }: Call, page: Uint8Array, { offset, length, damage }: Stain): void {
  const truth = reply.body;
  const fd = reopen(descriptors.of(node), O_RDONLY);
  try {
    const known = check(libc.pread(fd, truth.address, length, offset));
    eachWrongByte(damage, truth.bytes.subarray(0, length), (at, wrong) => {
      if (at < known && page[at] === wrong) page[at] = truth.view.getUint8(at);
    });
  } finally {
    libc.close(fd);
  }
}
