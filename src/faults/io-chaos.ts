import { Obstacle } from "../api/obstacle.js";
import { ioFeaturesOf, toIoMessage } from "../rpc/io-message.js";
import { requireChaosfs } from "./common/agent.js";
import { ioChaosSpec, toIoRule } from "./io/spec.js";
import { checkMount, coveringAgent, likelyAgent, mountWarnings } from "./io/volume.js";
import { defineFault } from "./common/kind.js";
import { applyLeased, recoverLeased } from "./common/leased.js";

export const ioChaos = defineFault({
  kind: "IOChaos",
  plural: "iochaos",
  spec: ioChaosSpec,
  targets: () => "container",
  ending: () => "lease",
  check: (_, { pod }) => void requireChaosfs(pod),
  async apply(order, target, tools) {
    const rule = toIoRule(order.spec);
    const { volumePath } = rule;
    const agent = likelyAgent(target, volumePath) ?? (await coveringAgent(target, volumePath, tools.agents));
    checkMount(target, agent, volumePath);

    const fault = { agent, fault: { io: toIoMessage(rule) }, requiredFeatures: ioFeaturesOf(rule) };
    const { warnings = [], ...count } = await applyLeased(order, target, tools, fault).catch(async (error: unknown) => {
      // If the path was the cause, this throws the better reason.
      if (isAgentRefusal(error)) await coveringAgent(target, volumePath, tools.agents);
      throw error;
    });
    const named = [target.container ?? "", ...(order.spec.containerNames ?? [])];
    return { ...count, warnings: [...warnings, ...mountWarnings(target.pod, agent, volumePath, named)] };
  },
  recover: recoverLeased,
});

function isAgentRefusal(error: unknown): boolean {
  return error instanceof Obstacle && error.reason === "AgentRefused";
}
