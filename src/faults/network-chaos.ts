import { netFeaturesOf, toNetMessage } from "../rpc/net-message.js";
import type { Peers } from "../selection/peers.js";
import { checkTrafficAgent, trafficAgent } from "./common/attach.js";
import { defineFault } from "./common/kind.js";
import { applyLeased, recoverLeased, type LeasedFault } from "./common/leased.js";
import { doubtsOf } from "./network/doubts.js";
import { endsOf, sparesTargets } from "./network/ends.js";
import { toNetRule } from "./network/rule.js";
import { networkChaosSpec, type NetworkSpec } from "./network/spec.js";

export const networkChaos = defineFault({
  kind: "NetworkChaos",
  plural: "networkchaos",
  spec: networkChaosSpec,
  doubts: doubtsOf,
  targets: () => "pod",
  peers: ({ target }) => target,
  ending: () => "lease",
  check: (_, target) => checkTrafficAgent(target),
  async apply(order, target, tools) {
    const { spec, peers = noPeers } = order;
    const { request, warnings } = prepared(spec, peers, sparesTargets(spec, peers, target.id));
    const outcome = await applyLeased(order, target, tools, { agent: await trafficAgent(target, tools), ...request });
    return { ...outcome, warnings: [...(outcome.warnings ?? []), ...warnings] };
  },
  recover: recoverLeased,
});

const noPeers: Peers = { pods: [], services: [] };

interface Prepared {
  request: Omit<LeasedFault, "agent">;
  warnings: string[];
}

/** However many targets an experiment has, they share two rules, which hold until its peers change. */
const latest = new WeakMap<NetworkSpec, { peers: Peers; rules: Map<boolean, Prepared> }>();

function prepared(spec: NetworkSpec, peers: Peers, isSparingTargets: boolean): Prepared {
  const known = latest.get(spec);
  const rules = known?.peers === peers ? known.rules : new Map<boolean, Prepared>();
  const found = rules.get(isSparingTargets) ?? prepare(spec, peers, isSparingTargets);
  latest.set(spec, { peers, rules: rules.set(isSparingTargets, found) });
  return found;
}

function prepare(spec: NetworkSpec, peers: Peers, isSparingTargets: boolean): Prepared {
  const { warnings, ...ends } = endsOf(peers, isSparingTargets);
  const rule = toNetRule(spec, ends);
  return { request: { fault: { net: toNetMessage(rule) }, requiredFeatures: netFeaturesOf(rule) }, warnings };
}
