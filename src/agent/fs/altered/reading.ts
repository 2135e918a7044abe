// A read is decided at its gate, the check of attributes that precedes it. The gate knows neither its place nor its
// size, so a hit empties the file's page cache, and the requests for data that follow carry the hit out.
import { errno } from "../../../api/errno.js";
import { GETATTR_FH } from "../fuse/protocol.js";
import { statFd, status, statx } from "../linux/files.js";
import { pageSize } from "../../kernel/libc.js";
import type { Call, Operation } from "../ops/operation.js";
import { draw } from "../../common/draw.js";
import type { Damage } from "../common/fault.js";
import { spoil } from "../faults/mistake.js";
import { stage } from "../faults/stains.js";
import { pace } from "../faults/throttle.js";
import { carry, maskOf } from "../faults/traces.js";

const READ_LOCKOWNER = 2;

/** Where the nanoseconds of mtime are in a reply to `getattr`. */
const mtimeNanoseconds = 16 + 52;

export function isGate({ request }: Call): boolean {
  return (request.u32(0) & GETATTR_FH) !== 0;
}

export function gate(getattr: Operation): Operation {
  return {
    ...getattr,
    serve(call) {
      const { request, hits } = call;
      const { traces } = call.faults;
      const handle = request.u32(8);
      const throttles = maskOf(hits.filter((hit) => hit.throttled));
      const mistakes = maskOf(hits.filter((hit) => hit.damage));
      const seed = hits.reduce((all, hit) => all ^ (hit.damage?.seed ?? 0), 0);
      traces.set(handle, carry.readThrottles, throttles);
      traces.set(handle, carry.mistakes, mistakes);
      traces.set(handle, carry.mistakeSeed, seed);
      traces.set(handle, carry.declinedUntil, 0);
      const result = getattr.serve(call);
      if (throttles || mistakes || traces.stains.stageOf(call.node) !== stage.clean) dropPages(call);
      return result;
    },
  };
}

/** The kernel drops a file's pages when its mtime changes. No `stat` sees this one, since it may not be cached. */
function dropPages({ request, reply }: Call): void {
  const shift = 1 + (Number(request.unique) % 999_999_999);
  reply.body.set32(mtimeNanoseconds, (reply.body.u32(mtimeNanoseconds) + shift) % 1e9);
  reply.putLifetime(0, 8, 0);
}

/** The kernel then asks for each page as the caller comes to it, and the caller sees no error. */
const declinedReadAhead: Operation = { serve: () => -errno.EAGAIN };

export function alteredRead(read: Operation, call: Call): Operation {
  const isGated = Boolean(read.countedBy?.(call));
  if (isGated && declinesReadAhead(call)) return declinedReadAhead;
  return {
    ...read,
    // Nothing would drop a wrong page that a mapping had brought in.
    spares: (rule) => rule.mistake !== undefined && !isDirect(call),
    pace({ request, faults }, hits) {
      const throttles = maskOf(hits) | (isGated ? faults.traces.get(request.handle, carry.readThrottles) : 0);
      return throttles ? pace(faults.among(throttles, "read", call), bytesToRead(call)) : [];
    },
    serve() {
      const length = read.serve(call);
      const own = call.hits.flatMap(({ damage }) => damage ?? []);
      if (length > 0) makeMistakes(call, length, isGated ? [...takeDamages(call), ...own] : own);
      return length;
    },
  };
}

/** The kernel asks for whole pages, also where the file ends. */
function bytesToRead({ request }: Call): number {
  const left = statFd(request.handle) < 0 ? Infinity : Number(status.i64(statx.size)) - Number(request.i64(8));
  return Math.max(0, Math.min(request.u32(16), left));
}

/** Read-ahead would be charged to a throttle, and would put a mistake where the caller is not reading. */
function declinesReadAhead(call: Call): boolean {
  const { request } = call;
  const { traces } = call.faults;
  const { handle } = request;
  const hitBy = traces.get(handle, carry.readThrottles) | traces.get(handle, carry.mistakes);
  const [first, pages] = [Number(request.i64(8)) / pageSize, request.u32(16) / pageSize];
  // A second request for the same pages is one that the caller waits for, however large.
  if (isDirect(call) || pages <= 1 || first < traces.get(handle, carry.declinedUntil)) return false;
  if (call.faults.among(hitBy, "read", call).length === 0) return false;
  traces.set(handle, carry.declinedUntil, first + pages);
  return true;
}

function isDirect({ request }: Call): boolean {
  return (request.u32(20) & READ_LOCKOWNER) !== 0;
}

function takeDamages(call: Call): Damage[] {
  const { faults, request } = call;
  const hitBy = faults.among(faults.traces.get(request.handle, carry.mistakes), "read", call);
  const seed = faults.traces.get(request.handle, carry.mistakeSeed);
  faults.traces.set(request.handle, carry.mistakes, 0);
  return hitBy.flatMap(({ rule }, nth) =>
    rule.mistake ? { ...rule.mistake, seed: draw(seed, nth, 0) * 2 ** 32 } : [],
  );
}

function makeMistakes(call: Call, size: number, damages: Damage[]): void {
  const { node, request, reply } = call;
  const { stains } = call.faults.traces;
  const offset = Number(request.i64(8));
  const isCached = !isDirect(call);
  // Of what goes to the page cache, only the first page is sure to be the caller's.
  const length = isCached ? Math.min(size, pageSize) : size;
  if (isCached) stains.forget(node, offset, offset + size);
  for (const damage of damages) {
    if (isCached) stains.add(node, { offset, length, damage });
    spoil(reply.body.bytes.subarray(0, length), damage);
  }
}
