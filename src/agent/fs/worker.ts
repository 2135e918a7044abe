// A worker's whole life is this loop. It blocks in the kernel and never returns to Node's event loop.
import { parentPort, workerData, type MessagePort } from "node:worker_threads";
import { errno } from "../../api/errno.js";
import { disguised } from "./altered/attributes.js";
import { altered } from "./altered/index.js";
import { Board } from "./faults/board.js";
import { waitOf, type Hit } from "./common/fault.js";
import { Matcher, noHits } from "./faults/matcher.js";
import { pack, receive, receivedHits } from "./faults/parcel.js";
import { Traces } from "./faults/traces.js";
import { Reply } from "./fuse/reply.js";
import { Request } from "./fuse/request.js";
import { unwatch } from "./linux/epoll.js";
import { negatedErrno } from "../kernel/errors.js";
import { Identity } from "./linux/identity.js";
import { lastErrno, libc } from "../kernel/libc.js";
import { Poller } from "./linux/poller.js";
import type { Posted } from "./common/messages.js";
import type { WorkerData } from "./worker-data.js";
import { operationFor } from "./ops/index.js";
import { nodeOf, noReply, ticketOf, type Call, type Operation } from "./ops/operation.js";
import { Descriptors } from "./state/descriptors.js";
import { Handles } from "./state/handles.js";
import { Lead } from "./state/lead.js";
import { Nodes } from "./state/nodes.js";
import { activity, Seats, standingWorkers } from "./state/seats.js";
import type { MountedVolume } from "./common/volume.js";

/** How long a worker beyond the standing ones stays without work. */
const spareIdleMs = 10_000;

/** A request that takes longer than this was worth waking another worker for. */
const slowMs = 0.25;

/** A large write may take this much longer. It is copying, not waiting, and another core would start with cold caches. */
const msPerByte = 1e-6;

/** How many more requests of its kind are then expected to be slow as well. */
const slowStreak = 8;

const data = workerData as WorkerData;
const port = parentPort as MessagePort;
const { seat, epoll } = data;
const request = new Request(data.requestBuffer);
const nodes = new Nodes(data.nodes, seat + 1);
const seats = new Seats(data.seats);
const lead = new Lead(data.lead, seats, seat);
const poller = new Poller(epoll);
const expectedSlow = new Uint8Array(256);
const volumes = new Map(data.volumes.map((volume) => [volume.device, volume]));

const call: Call = {
  volume: data.volumes[0] as MountedVolume,
  node: 0,
  hits: noHits,
  request,
  reply: new Reply(),
  nodes,
  descriptors: new Descriptors(nodes),
  handles: new Handles(data.handles),
  identity: new Identity(),
  faults: new Matcher(new Board(data.board), new Traces(data.traces, nodes)),
  seats,
  seat,
  post: (message) => port.postMessage({ ...message, turn: seats.turnOf(seat) } satisfies Posted),
};

function serveNew(device: number): void {
  // Before the read, so that at no moment could this thread die with a request that the pool does not know of.
  request.clear();
  seats.setDevice(seat, device);
  if (libc.read(device, request.memory.address, request.memory.bytes.length) < 0) {
    // Any other failure means that another worker took the request, or its caller gave up.
    if (lastErrno() !== errno.ENODEV) return;
    unwatch(epoll, device);
    call.post({ kind: "unmounted", device });
    return;
  }
  const inForce = call.faults.inForce();
  const operation = begin(device);
  const hits = inForce ? call.faults.hits(operation, call) : noHits;
  if (hits.length > 0 && waitOf(hits) > 0) postpone([...hits]);
  else finish(operation, hits);
}

function postpone(hits: Hit[]): void {
  call.post({ kind: "delayed", ...ticketOf(call), hits, parcel: pack(request, call.volume.device, hits) });
}

function serveDelayed(): void {
  const device = receive(data.resumed, request);
  if (device === undefined) return;
  seats.setDevice(seat, device);
  const hits = call.faults.stillInForce(receivedHits());
  finish(begin(device), hits);
}

function begin(device: number): Operation {
  if (seats.raiseAlarm()) call.post({ kind: "saturated" });
  call.volume = volumes.get(device) as MountedVolume;
  call.node = nodeOf(call.volume, request.nodeId);
  const operation = operationFor(request.opcode);
  if (request.disguise) return disguised(operation, call);
  return call.faults.alters ? altered(operation, call) : operation;
}

function finish(operation: Operation, hits: readonly Hit[]): void {
  const streak = expectedSlow[request.opcode] ?? 0;
  if (streak > 0) lead.give();
  const start = performance.now();
  const result = resultOf(operation, hits);
  const wasSlow = performance.now() - start > slowMs + request.length * msPerByte;
  expectedSlow[request.opcode] = wasSlow ? slowStreak : Math.max(0, streak - 1);
  if (result !== noReply) call.reply.send(call.volume.device, request, result);
  call.descriptors.returnAll();
}

function resultOf(operation: Operation, hits: readonly Hit[]): number {
  for (const hit of hits) if (hit.errno) return operation.refuse?.(call, hit.errno) ?? -hit.errno;
  call.hits = hits;
  try {
    if (!operation.anonymous) call.identity.become(request.uid, request.gid);
    return operation.serve(call);
  } catch (error) {
    return negatedErrno(error);
  }
}

const patienceMs = seat < standingWorkers ? Infinity : spareIdleMs;
for (;;) {
  seats.setDevice(seat, 0);
  seats.set(seat, activity.idle);
  const fd = lead.take(patienceMs) ? poller.next(patienceMs) : undefined;
  if (fd === undefined || fd === data.stop) break;
  seats.begin(seat);
  lead.rouse();
  if (fd === data.resumed) serveDelayed();
  else serveNew(fd);
}
seats.set(seat, activity.absent);
lead.give();
