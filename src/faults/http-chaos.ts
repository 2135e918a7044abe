import { httpFeaturesOf, toHttpMessage } from "../rpc/http-message.js";
import { checkTrafficAgent, trafficAgent } from "./common/attach.js";
import { doubtsOf, ruleOf } from "./http/rule.js";
import { httpChaosFields } from "./http/spec.js";
import { defineFault } from "./common/kind.js";
import { applyLeased, recoverLeased } from "./common/leased.js";
import { yieldingRule } from "./common/spec.js";

export const httpChaos = defineFault({
  kind: "HTTPChaos",
  plural: "httpchaos",
  spec: httpChaosFields.superRefine(yieldingRule(ruleOf)),
  doubts: doubtsOf,
  targets: () => "pod",
  ending: () => "lease",
  check: (_, target) => checkTrafficAgent(target),
  async apply(order, target, tools) {
    const rule = ruleOf(order.spec);
    const agent = await trafficAgent(target, tools);
    const fault = { agent, fault: { http: toHttpMessage(rule) }, requiredFeatures: httpFeaturesOf(rule) };
    return applyLeased(order, target, tools, fault);
  },
  recover: recoverLeased,
});
