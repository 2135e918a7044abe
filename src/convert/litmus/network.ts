// Litmus's packet faults, as the fields of a NetworkChaos.
import { formatDuration } from "../../api/duration.js";
import { InputError } from "../../api/errors.js";
import { own, type JsonObject } from "../../api/json.js";
import { parseNetRate, parsePercent } from "../../api/net/text.js";
import { quoted } from "../../api/quoted.js";
import { list, oneOf, whole } from "../common/values.js";
import type { Env } from "./env.js";

export const networkFaults: Record<string, (env: Env) => JsonObject> = {
  "pod-network-latency": latency,
  "pod-network-loss": byChance("loss", "NETWORK_PACKET_LOSS_PERCENTAGE"),
  "pod-network-corruption": byChance("corrupt", "NETWORK_PACKET_CORRUPTION_PERCENTAGE"),
  "pod-network-duplication": byChance("duplicate", "NETWORK_PACKET_DUPLICATION_PERCENTAGE"),
  "pod-network-rate-limit": rateLimit,
};

/** Litmus hits the packets that leave a pod and match any one of its filters. */
export function networkFields(env: Env): JsonObject {
  const ports = env.read("DESTINATION_PORTS", portsIn) ?? [];
  const peers = [...destinationsOf(env), ...ports.map((port) => `0.0.0.0/0:${port}`)];
  if (env.read("SOURCE_PORTS", portsIn)) {
    const [place, why] = [
      env.placeOf("SOURCE_PORTS"),
      "SOURCE_PORTS is not carried over, since a NetworkChaos knows only a peer's port",
    ];
    if (peers.length === 0) throw place.refusal(`${why}, and without it every packet would be hit`);
    place.error(`${why}; only the destinations are hit`);
  }
  const device = env.read("NETWORK_INTERFACE", String);
  return {
    direction: "to",
    externalTargets: peers.length > 0 ? peers : undefined,
    device: device === "eth0" ? undefined : device,
  };
}

/** Litmus makes a NetworkPolicy, whose selectors and ports say what is spared. */
export function partition(env: Env): JsonObject {
  for (const name of ["POD_SELECTOR", "NAMESPACE_SELECTOR", "PORTS"]) {
    if (env.text(name).trim())
      throw env.placeOf(name).refusal(`${name} says what is spared, and a NetworkChaos can only say what is hit`);
  }
  if ((env.read("POLICY_TYPES", oneOf("all", "ingress", "egress")) ?? "all") !== "all") {
    const why =
      "POLICY_TYPES spares the connections that one side opens, and Pillion's partition would stop their replies";
    throw env.placeOf("POLICY_TYPES").refusal(why);
  }
  const peers = destinationsOf(env);
  if (peers.length === 0) env.experiment.note("unlike a NetworkPolicy, this partition also stops the kubelet's probes");
  return { action: "partition", direction: "both", externalTargets: peers.length > 0 ? peers : undefined };
}

function latency(env: Env): JsonObject {
  const [wait, jitter] = [env.read("NETWORK_LATENCY", whole) ?? 2000, env.read("JITTER", whole)];
  const delay = {
    latency: formatDuration(wait),
    jitter: jitter ? formatDuration(jitter) : undefined,
    correlation: correlationOf(env),
  };
  return { action: "delay", delay };
}

function byChance(action: string, variable: string): (env: Env) => JsonObject {
  return (env) => {
    const chance = String(env.ranged(variable, parsePercent) ?? 100);
    return { action, [action]: { [action]: chance, correlation: correlationOf(env) } };
  };
}

function correlationOf(env: Env): string | undefined {
  const correlation = env.read("CORRELATION", whole);
  return correlation ? String(correlation) : undefined;
}

function rateLimit(env: Env): JsonObject {
  const bandwidth = {
    rate: env.read("NETWORK_BANDWIDTH", rateIn) ?? "1mbit",
    buffer: env.read("BURST", bytesIn) ?? bytesIn("32kb"),
    limit: env.read("LIMIT", bytesIn) ?? bytesIn("2mb"),
    peakrate: env.read("PEAK_RATE", (text) => Math.round(parseNetRate(rateIn(text)) * 8)),
    minburst: env.read("MIN_BURST", bytesIn),
  };
  return { action: "bandwidth", bandwidth };
}

/** tc takes a bare number for bits a second. */
function rateIn(text: string): string {
  return /\d$/.test(text) ? `${text}bit` : text.toLowerCase();
}

const tcSizes = {
  "": 1,
  b: 1,
  k: 2 ** 10,
  kb: 2 ** 10,
  m: 2 ** 20,
  mb: 2 ** 20,
  g: 2 ** 30,
  gb: 2 ** 30,
  kbit: 2 ** 7,
  mbit: 2 ** 17,
  gbit: 2 ** 27,
};

function bytesIn(text: string): number {
  const [, amount, unit = "?"] = /^(\d+(?:\.\d+)?)([a-z]*)$/.exec(text.toLowerCase()) ?? [];
  const size = own(tcSizes, unit);
  if (!size) throw new InputError(`${quoted(text)} is not a size; write one such as 32kb`);
  return Math.floor(Number(amount) * size);
}

/** Each may have ports, as in `db|5432|5433`. */
function destinationsOf(env: Env): string[] {
  return ["DESTINATION_IPS", "DESTINATION_HOSTS"]
    .flatMap((name) => env.read(name, list) ?? [])
    .flatMap((entry) => {
      const [host = "", ...ports] = entry.split("|").map((part) => part.trim());
      return ports.length === 0 ? host : ports.map((port) => `${host.includes(":") ? `[${host}]` : host}:${port}`);
    });
}

function portsIn(text: string): number[] {
  if (text.includes("!")) throw new InputError("spares ports, and a NetworkChaos can only say what is hit");
  return list(text).map(whole);
}
