// The states of an attached agent that a kubelet will not produce on demand. test/cluster/agent.test.ts has the rest.
import { trafficAgent } from "../../src/faults/common/attach.js";

const ended = (exitCode, agoMs = 0) => ({
  terminated: { exitCode, finishedAt: new Date(Date.now() - agoMs).toISOString() },
});
const unpulled = { waiting: { reason: "ImagePullBackOff" } };

it.each([
  { when: "none was attached", states: [], adds: ["pillion-agent-1"], says: "is starting" },
  { when: "one is starting", states: [undefined], adds: [], says: "is starting" },
  { when: "one was killed", states: [ended(137)], adds: ["pillion-agent-2"], says: "is starting" },
  { when: "one has just failed to start", states: [ended(2)], adds: [], says: "could not start" },
  { when: "that was long ago", states: [ended(2, 120_000)], adds: ["pillion-agent-2"], says: "is starting" },
  { when: "ten have ended", states: Array(10).fill(ended(137)), adds: [], says: "it gets no more" },
  { when: "its image cannot be pulled", states: [unpulled], adds: [], says: "p:1 cannot be pulled" },
  {
    when: "there is another image by now",
    states: [unpulled],
    image: "p:2",
    adds: ["pillion-agent-2"],
    says: "is starting",
  },
  { when: "the pod is on the host's network", states: [], hostNetwork: true, adds: [], says: "remove hostNetwork" },
])("attaches $adds when $when", async ({ states, image = "p:1", hostNetwork, adds, says }) => {
  const ephemeralContainers = states.map((_, index) => ({ name: `pillion-agent-${index + 1}`, image: "p:1" }));
  const ephemeralContainerStatuses = ephemeralContainers.map(({ name }, index) => ({ name, state: states[index] }));
  const pod = { spec: { ephemeralContainers, hostNetwork }, status: { ephemeralContainerStatuses } };
  const added = [];
  const kube = { patch: async (_, patch) => added.push(...[patch.at(-1).value].flat().map(({ name }) => name)) };
  await expect(trafficAgent({ pod }, { kube, agentSettings: async () => ({ image }) })).rejects.toThrow(says);
  expect(added).toEqual(adds);
});
