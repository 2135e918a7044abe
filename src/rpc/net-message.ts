import type { NetDraft, SideDraft } from "../api/net/check.js";
import { netActions, type NetRule, type NetSide } from "../api/net/fault.js";
import { formatPeer } from "../api/net/peer.js";
import { toMs, toTime, type NetFaultMessage, type NetSideMessage } from "./messages.js";

/** The parts of a network fault that this version carries out, as `AgentInfo.features` names them. */
export const netFeatures = netActions.map((action) => `net.${action}`);

export function netFeaturesOf(rule: Pick<NetRule, (typeof netActions)[number]>): string[] {
  return netActions.filter((action) => rule[action] !== undefined).map((action) => `net.${action}`);
}

export function toNetMessage({ outbound, inbound, delay, ...rest }: NetRule): NetFaultMessage {
  return {
    ...rest,
    outbound: outbound && toSideMessage(outbound),
    inbound: inbound && toSideMessage(inbound),
    delay: delay && {
      latency: toTime(delay.ms),
      jitter: toTime(delay.jitterMs),
      correlation: delay.correlation,
      reorder: delay.reorder,
    },
  };
}

export function toNetDraft({ outbound, inbound, delay, ...rest }: NetFaultMessage): NetDraft {
  return {
    ...rest,
    outbound: outbound && toSideDraft(outbound),
    inbound: inbound && toSideDraft(inbound),
    delay: delay && {
      ms: toMs(delay.latency),
      jitterMs: toMs(delay.jitter),
      correlation: delay.correlation,
      reorder: delay.reorder,
    },
  };
}

function toSideMessage({ device, peers, hosts = [] }: NetSide): NetSideMessage {
  return { device, only: peers && { peers: [...peers, ...hosts].map(formatPeer) } };
}

function toSideDraft({ device, only }: NetSideMessage): SideDraft {
  return { device: device || undefined, peers: only && (only.peers ?? []) };
}
