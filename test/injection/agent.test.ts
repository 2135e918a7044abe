import { agentsOf } from "../../src/api/pod/records.js";
import { admit, catalogOf, container, pod, shippedTemplate, withVolume } from "./support.js";

const catalog = catalogOf(shippedTemplate("agent"), shippedTemplate("chaosfs"));
const request = (options) => admit(pod({ asks: "agent", ...options }), catalog);

it.each([
  { args: {}, add: ["NET_ADMIN"], flags: undefined },
  { args: { HTTPPorts: "80, 8080" }, add: ["NET_ADMIN"], flags: ["--http-ports=80,8080"] },
  { args: { ShareProcesses: "true" }, add: ["NET_ADMIN", "KILL"], flags: undefined },
])("with $args the agent is a native sidecar with only $add", ({ args, add, flags }) => {
  const agent = container(request({ args }).pod, "pillion-agent");
  const securityContext = { readOnlyRootFilesystem: true, capabilities: { add, drop: ["ALL"] } };
  expect(agent).toMatchObject({ restartPolicy: "Always", securityContext });
  expect(agent.args).toEqual(flags);
});

it.each(["http", "0", "80,", "65533", "100000", "20000", '80"]'])("refuses HTTPPorts %j", (HTTPPorts) => {
  expect(request({ args: { HTTPPorts } }).message).toContain("HTTPPorts has");
});

it("refuses a pod on the host's network", () => {
  expect(request({ spec: { hostNetwork: true } }).message).toContain("remove hostNetwork");
});

it("goes with chaosfs, on a port of its own", () => {
  expect(agentsOf(request({ ...withVolume, asks: "chaosfs,agent" }).pod)).toEqual([
    { container: "chaosfs", port: 65534 },
    { container: "pillion-agent", port: 65533, trafficOnly: true },
  ]);
});
