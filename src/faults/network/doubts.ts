// What Chaos Mesh accepts in a NetworkChaos, and is probably not meant.
import { parseDuration } from "../../api/duration.js";
import type { Flaw } from "../../api/schema.js";
import { unlessZero } from "../common/spec.js";
import { netemFields, type NetworkSpec } from "./spec.js";

/** An Ethernet frame at the usual MTU. */
const fullPacketBytes = 1514;

export function doubtsOf(spec: NetworkSpec): Flaw[] {
  return [...ofActions(spec), ...ofAmounts(spec), ...ofPlaces(spec), ...ofPeers(spec)];
}

/** A list that a script left empty would otherwise widen the fault in silence. */
function* ofPeers({ target, externalTargets }: NetworkSpec): Generator<Flaw> {
  if (target || externalTargets?.length !== 0) return;
  yield { path: ["externalTargets"], message: "is empty, so everyone is a peer; fill it in, or remove it" };
}

function* ofActions(spec: NetworkSpec): Generator<Flaw> {
  const { action } = spec;
  const isNetem = action !== "partition" && action !== "bandwidth";
  for (const field of [...netemFields, "bandwidth" as const]) {
    if (!spec[field] || field === action) continue;
    if (!isNetem || field === "bandwidth") {
      yield { path: [field], message: `has no effect with the action ${action}; remove it` };
    } else if (action !== "netem") {
      yield { path: [field], message: `takes effect too, though the action is ${action}; write netem, or remove it` };
    }
  }
}

function* ofAmounts({ action, delay, bandwidth, loss, duplicate, corrupt }: NetworkSpec): Generator<Flaw> {
  const percents = { loss: loss?.loss, duplicate: duplicate?.duplicate, corrupt: corrupt?.corrupt };
  for (const [field, percent] of Object.entries(percents)) {
    if (Number(percent) === 0) yield { path: [field, field], message: "is 0, so it hits no packet" };
  }
  if (delay && parseDuration(delay.latency) + parseDuration(delay.jitter || "0") === 0) {
    yield { path: ["delay", "latency"], message: "is 0, so no packet waits" };
  }
  if (action !== "bandwidth" || !bandwidth) return;
  if (bandwidth.limit < fullPacketBytes) {
    const message = `is in bytes, so no full packet can wait, and TCP may stall; raise it to ${fullPacketBytes} or more`;
    yield { path: ["bandwidth", "limit"], message };
  }
  if (!bandwidth.peakrate !== !bandwidth.minburst) {
    const [set, unset] = bandwidth.peakrate ? ["peakrate", "minburst"] : ["minburst", "peakrate"];
    yield { path: ["bandwidth", set], message: `has no effect without ${unset}; set both or neither` };
  }
}

function* ofPlaces({ containerNames, target, targetDevice, direction = "to", action }: NetworkSpec): Generator<Flaw> {
  const message = "has no effect, since the containers of a pod share its network; remove it";
  if (unlessZero(containerNames)) yield { path: ["containerNames"], message };
  if (unlessZero(target?.containerNames)) yield { path: ["target", "containerNames"], message };
  if (targetDevice && (direction === "to" || action === "partition")) {
    const when = action === "partition" ? "the action partition" : "the direction to";
    yield { path: ["targetDevice"], message: `has no effect with ${when}; set device` };
  }
}
