import { formatDuration, parseDuration } from "../api/duration.js";
import { InputError } from "../api/errors.js";
import { checkField, unknownName } from "../api/fault-check.js";
import { checkNetRule, type NetDraft } from "../api/net/check.js";
import { directions, formatNetRate, parseNetRate, parsePercent, sidesFor } from "../api/net/text.js";
import { netFeaturesOf, toNetDraft, toNetMessage } from "../rpc/net-message.js";
import type { ClientFamily } from "./family.js";
import { checkShape } from "./shape.js";
import type { NetFault } from "./types.js";

// prettier-ignore
const netShape = {
  direction: "string", peers: "list of strings", device: "string", seed: "number",
  partition: "boolean", delay: "string", jitter: "string", reorder: "number", loss: "number", duplicate: "number",
  corrupt: "number", correlation: "number", rate: "string", buffer: "number", limit: "number",
};

const actions = ["partition", "delay", "loss", "duplicate", "corrupt", "rate"] as const;
const needs = [["jitter", "delay"], ["reorder", "delay"], ["buffer", "rate"], ["limit", "rate"]] as const; // prettier-ignore

export const net: ClientFamily<"net"> = {
  name: "net",
  toMessage(fault) {
    checkShape("net", fault, netShape);
    checkActions(fault);
    const rule = checkNetRule(toDraft(fault));
    return { message: toNetMessage(rule), features: netFeaturesOf(rule) };
  },
  toFault: (message) => toFault(toNetDraft(message)),
  whyNoHits(_, { matched }) {
    if (matched > 0) return "it acted on none of the matching packets; raise its percentage, or send more";
    return "no packet matched; check its direction and peers. A call through a Service has the Service's address";
  },
};

function checkActions(fault: NetFault): void {
  const [first, second] = actions.filter((action) => fault[action] !== undefined && fault[action] !== false);
  if (!first) throw new InputError(`the fault has no action; give one of ${actions.join(", ")}`);
  if (fault.partition && second) throw new InputError(`${second}: a partition leaves no packet for it; remove one`);
  for (const [field, action] of needs) {
    if (fault[field] !== undefined && fault[action] === undefined)
      throw new InputError(`${field}: it needs a ${action}`);
  }
}

function toDraft({ direction = "to", peers, device, seed, partition, buffer, limit, ...fault }: NetFault): NetDraft {
  if (!directions.includes(direction)) throw unknownName("direction: there is no direction", direction, directions);
  const correlation = checkField("correlation", fault.correlation, parsePercent);
  const [loss, duplicate, corrupt, reorder] = (["loss", "duplicate", "corrupt", "reorder"] as const).map((field) =>
    checkField(field, fault[field], (percent) => ({ percent: parsePercent(percent), correlation })),
  );
  const jitterMs = checkField("jitter", fault.jitter, parseDuration);
  return {
    ...sidesFor(direction, { device, peers }, { device, peers }),
    ...{ seed, partition, loss, duplicate, corrupt },
    delay: checkField("delay", fault.delay, (text) => ({ ms: parseDuration(text), jitterMs, correlation, reorder })),
    bandwidth: checkField("rate", fault.rate, (text) => ({ bytesPerSecond: parseNetRate(text), buffer, limit })),
  };
}

/** An experiment's rule can say more than a `NetFault`, which then gives its outline. */
function toFault({ outbound, inbound, loss, duplicate, corrupt, delay, bandwidth, ...rest }: NetDraft): NetFault {
  const { device, peers } = outbound ?? inbound ?? {};
  return {
    direction: outbound && inbound ? "both" : outbound ? "to" : "from",
    ...{ peers, device, seed: rest.seed, partition: rest.partition || undefined },
    delay: delay && formatDuration(delay.ms ?? 0),
    jitter: delay?.jitterMs ? formatDuration(delay.jitterMs) : undefined,
    reorder: delay?.reorder && (delay.reorder.percent ?? 0),
    loss: loss && (loss.percent ?? 0),
    duplicate: duplicate && (duplicate.percent ?? 0),
    corrupt: corrupt && (corrupt.percent ?? 0),
    correlation: [delay, loss, duplicate, corrupt].map((draw) => draw?.correlation).find(Boolean),
    rate: bandwidth && formatNetRate(bandwidth.bytesPerSecond ?? 0),
    buffer: bandwidth?.buffer,
    limit: bandwidth?.limit,
  };
}
