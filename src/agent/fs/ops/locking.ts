import type { IoMethod } from "../../../api/io/fault.js";
import type { LockRequest } from "../common/messages.js";
import { field } from "../state/node-records.js";
import { noReply, ticketOf, type Operation } from "./operation.js";

const LK_FLOCK = 1;

/** Locks are kept by the main thread, where one can be waited for without occupying a worker. */
function locking(mode: LockRequest["mode"], methods: IoMethod[]): Operation {
  return {
    methods,
    serve(call) {
      const { request, node } = call;
      call.nodes.records.set(node, field.locked, 1);
      call.post({
        kind: "lock",
        ...ticketOf(call),
        mode,
        node,
        handle: request.handle,
        owner: BigInt(request.i64(8)),
        start: BigInt(request.i64(16)),
        end: BigInt(request.i64(24)),
        type: request.u32(32),
        pid: request.u32(36),
        flock: (request.u32(40) & LK_FLOCK) !== 0,
      });
      return noReply;
    },
  };
}

export const getlk = locking("test", ["getlk"]);
export const setlk = locking("try", ["setlk"]);
export const setlkw = locking("wait", ["setlkw", "setlk"]);
