// From a spec and its peers to the rule of one pod.
import { parseDuration } from "../../api/duration.js";
import { checkNetRule, type NetDraft } from "../../api/net/check.js";
import type { Chance, NetRule } from "../../api/net/fault.js";
import { parseNetRate, parsePercent, sidesFor } from "../../api/net/text.js";
import type { NetworkSpec } from "./spec.js";

/** The addresses of the pods of `target`, and of the Services that stand for them. */
export type Ends = Record<"outbound" | "inbound", string[]>;

const defaultDevice = "eth0";

/** What Chaos Mesh does as packets leave a peer is done here as they reach the pod, so that peers need no agent. */
export function toNetRule(spec: NetworkSpec, ends: Ends): NetRule {
  const { direction = "to", target, externalTargets = [], action, seed } = spec;
  const peersOn = (side: keyof Ends): string[] | undefined =>
    target || externalTargets.length > 0 ? [...ends[side], ...externalTargets] : undefined;
  const device = spec.device || defaultDevice;
  const outbound = { device, peers: peersOn("outbound") };
  const inbound = { device: (action !== "partition" && spec.targetDevice) || device, peers: peersOn("inbound") };
  return checkNetRule({ ...sidesFor(direction, outbound, inbound), seed, ...actionsOf(spec) });
}

function actionsOf(spec: NetworkSpec): NetDraft {
  const { action, delay, loss, duplicate, corrupt, rate, bandwidth } = spec;
  if (action === "partition") return { partition: true };
  // Each peer would have had a limit of its own.
  const perSender = spec.target !== undefined;
  if (action === "bandwidth") return { bandwidth: bandwidth && { ...bucketOf(bandwidth), perSender } };
  return {
    delay: delay && delayOf(delay),
    loss: loss && chanceOf(loss.loss, loss),
    duplicate: duplicate && chanceOf(duplicate.duplicate, duplicate),
    corrupt: corrupt && chanceOf(corrupt.corrupt, corrupt),
    bandwidth: rate && { bytesPerSecond: parseNetRate(rate.rate), perSender },
  };
}

function delayOf({ latency, jitter, correlation, reorder }: NonNullable<NetworkSpec["delay"]>): NetDraft["delay"] {
  return {
    ms: parseDuration(latency),
    jitterMs: parseDuration(jitter || "0"),
    correlation: parsePercent(correlation || 0),
    reorder: reorder && { ...chanceOf(reorder.reorder, reorder), gap: reorder.gap },
  };
}

function chanceOf(percent: string | number, { correlation }: { correlation?: string | number }): Chance {
  return { percent: parsePercent(percent), correlation: parsePercent(correlation || 0) };
}

function bucketOf(bandwidth: NonNullable<NetworkSpec["bandwidth"]>): NetDraft["bandwidth"] {
  const { rate, limit, buffer, peakrate, minburst } = bandwidth;
  // Chaos Mesh hands peakrate to tc with no unit, which then means bits.
  const peak = peakrate && minburst ? { bytesPerSecond: Math.ceil(peakrate / 8), buffer: minburst } : undefined;
  return { bytesPerSecond: parseNetRate(rate), limit, buffer, peak };
}
