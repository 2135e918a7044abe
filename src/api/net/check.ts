import { InputError } from "../errors.js";
import { checkDuration, checkField, checkSeed, isDeviceName, wholeNumber } from "../fault-check.js";
import { maxHosts, maxPeers, netActions } from "./fault.js";
import type { Chance, NetBandwidth, NetDelay, NetRule, NetSide } from "./fault.js";
import { formatPeer, parsePeer } from "./peer.js";
import { parsePercent } from "./text.js";

/** A network fault that nobody has checked yet. */
export interface NetDraft {
  outbound?: SideDraft;
  inbound?: SideDraft;
  seed?: number;
  partition?: boolean;
  loss?: Partial<Chance>;
  duplicate?: Partial<Chance>;
  corrupt?: Partial<Chance>;
  delay?: Partial<Omit<NetDelay, "reorder">> & { reorder?: Partial<NetDelay["reorder"]> };
  bandwidth?: Partial<Omit<NetBandwidth, "peak">> & { peak?: Partial<NetBandwidth["peak"]> };
}

export interface SideDraft {
  device?: string;
  /** As `parsePeer` reads them. Absent: everyone. */
  peers?: readonly string[];
}

const maxUint32 = 2 ** 32 - 1;

/** Throws an `InputError` that names the field. Two ways of writing one fault give equal rules. */
export function checkNetRule(draft: NetDraft): NetRule {
  const rule = {
    outbound: draft.outbound && checkSide(draft.outbound),
    inbound: draft.inbound && checkSide(draft.inbound),
    seed: checkField("seed", draft.seed, checkSeed),
    partition: draft.partition || undefined,
    loss: checkField("loss", draft.loss, checkChance),
    duplicate: checkField("duplicate", draft.duplicate, checkChance),
    corrupt: checkField("corrupt", draft.corrupt, checkChance),
    delay: checkField("delay", draft.delay, checkDelay),
    bandwidth: checkField("bandwidth", draft.bandwidth, checkBandwidth),
  };
  if (!rule.outbound && !rule.inbound) throw new InputError("the fault has no side; set outbound, inbound or both");
  const [first, second] = netActions.filter((action) => rule[action]);
  if (!first) throw new InputError(`the fault has no action; set one of ${netActions.join(", ")}`);
  if (rule.partition && second) throw new InputError(`${second}: a partition leaves no packet for it; remove one`);
  return rule;
}

function checkSide({ device, peers }: SideDraft): NetSide {
  return { device: checkField("device", device, checkNetDevice), ...checkField("peers", peers, checkPeers) };
}

export function checkNetDevice(text: string): string {
  // ip link shows one end of a pair as eth0@if12.
  const device = text.replace(/@[\w.-]+$/, "");
  if (device === "lo") throw new InputError("loopback is never hit; name another device, such as eth0");
  if (isDeviceName(device)) return device;
  throw new InputError(`${JSON.stringify(text)} is not a device; write up to 15 letters, digits and _ . -, like eth0`);
}

export function checkPeers(texts: readonly string[]): Pick<NetSide, "peers" | "hosts"> {
  if (texts.length > maxPeers) throw new InputError(`${texts.length} are more than the maximum, ${maxPeers}`);
  const distinct = new Map(texts.map(parsePeer).map((peer) => [formatPeer(peer), peer]));
  const all = [...distinct].sort(([one], [other]) => (one < other ? -1 : 1)).map(([, peer]) => peer);
  const hosts = all.filter((peer) => "name" in peer);
  if (hosts.length > maxHosts) throw new InputError(`${hosts.length} names are more than the maximum, ${maxHosts}`);
  return { peers: all.filter((peer) => "cidr" in peer), hosts: hosts.length > 0 ? hosts : undefined };
}

function checkChance({ percent = 0, correlation = 0 }: Partial<Chance>): Chance {
  checkField("correlation", correlation, parsePercent);
  return { percent: parsePercent(percent), correlation };
}

function checkDelay({ ms = 0, jitterMs = 0, correlation = 0, reorder }: NonNullable<NetDraft["delay"]>): NetDelay {
  checkWait(ms);
  checkField("jitter", jitterMs, checkWait);
  checkField("correlation", correlation, parsePercent);
  return { ms, jitterMs, correlation, reorder: checkField("reorder", reorder, checkReorder) };
}

export function checkWait(ms: number): number {
  if (ms >= 0) return ms && checkDuration(ms);
  throw new InputError("it must be zero or more");
}

function checkReorder({ gap = 0, ...chance }: Partial<Chance & { gap: number }>): NetDelay["reorder"] {
  checkField("gap", gap, wholeNumber(0, maxUint32));
  return { ...checkChance(chance), gap: Math.max(gap, 1) };
}

function checkBandwidth({ peak, perSender, ...bucket }: NonNullable<NetDraft["bandwidth"]>): NetBandwidth {
  const { bytesPerSecond = 0 } = bucket;
  checkField("bytesPerSecond", bytesPerSecond, wholeNumber(1));
  return {
    bytesPerSecond,
    buffer: checkField("buffer", bucket.buffer, wholeNumber(1, maxUint32)),
    limit: checkField("limit", bucket.limit, wholeNumber(1, maxUint32)),
    peak: checkField("peak", peak, checkPeak),
    perSender: perSender || undefined,
  };
}

function checkPeak({ bytesPerSecond = 0, buffer = 0 }): NetBandwidth["peak"] {
  checkField("bytesPerSecond", bytesPerSecond, wholeNumber(1));
  checkField("buffer", buffer, wholeNumber(1, maxUint32));
  return { bytesPerSecond, buffer };
}
