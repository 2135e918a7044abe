import { selectionSpec } from "../selection/common/spec.js";
import { containerIdOf, requireAgents } from "./common/agent.js";
import { defineFault } from "./common/kind.js";
import { commonFields } from "./common/spec.js";

export const helloWorldChaos = defineFault({
  kind: "HelloWorldChaos",
  plural: "helloworldchaos",
  spec: selectionSpec(commonFields),
  targets: () => "container",
  ending: () => "once",
  check: (_, { pod }) => void requireAgents(pod),
  async apply({ id }, target, { agents }) {
    const [agent] = requireAgents(target.pod);
    await agents.at(target.pod, agent).call("HelloWorld", { id, containerId: containerIdOf(target) });
    return { hits: 1 };
  },
});
