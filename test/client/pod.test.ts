import { annotation } from "../../src/api/names.js";
import { connect } from "../../src/index.js";
import { paths } from "../../src/kube/paths.js";
import { closing, startFault } from "../support/agent.js";
import { FakeApiServer } from "../support/api-server.js";

const agents = (...containers) => ({
  [annotation.agents]: JSON.stringify(containers.map((container, n) => ({ container, port: 65534 - n }))),
});
const sidecar = (state) => ({ phase: "Running", initContainerStatuses: [{ name: "fs", state }] });
const pod = (annotations, status = sidecar({ running: {} }), more = {}) => ({
  metadata: { annotations, ...more },
  status,
});

async function setUp(object) {
  const api = closing(await FakeApiServer.start());
  if (object) api.put(paths.pods("shop", "db-0"), object);
  return api;
}

it.each([
  { when: "is missing", says: "no pod db-0 in namespace shop" },
  { when: "is no pod", target: { pod: "deploy/db" }, says: '"deploy/db" is not a pod\'s name' },
  { when: "was passed over", object: pod({}), says: "run: pillion explain db-0 -n shop" },
  {
    when: "was refused",
    object: pod({ [annotation.notInjected]: "UnknownTemplate: no chaosfz" }),
    says: 'not injected: "UnknownTemplate: no chaosfz"',
  },
  {
    when: "has another sidecar",
    object: pod({ [annotation.injected]: '[{"template":"logs","hash":"1","containers":[]}]' }),
    says: "no chaosfs sidecar, only logs",
  },
  { when: "has two agents", object: pod(agents("fs", "fs2")), says: "several agents" },
  { when: "has no such agent", object: pod(agents("fs")), target: { container: "app" }, says: "name the sidecar: fs" },
  { when: "is pending", object: pod(agents("fs"), { phase: "Pending" }), says: "is Pending" },
  {
    when: "has a crashing sidecar",
    object: pod(agents("fs"), sidecar({ waiting: { reason: "CrashLoopBackOff" } })),
    says: /fs is not running \(CrashLoopBackOff\); see: kubectl --kubeconfig \S+ describe pod -n shop db-0/,
  },
  {
    when: "is going",
    object: pod(agents("fs"), undefined, { deletionTimestamp: "2030-01-01T00:00:00Z" }),
    says: "is being deleted",
  },
])("explains a pod that $when", async ({ object, target, says }) => {
  const { kubeconfig } = await setUp(object);
  await expect(connect({ pod: "db-0", namespace: "shop", kubeconfig, ...target })).rejects.toThrow(says);
});

it("forwards to the chosen sidecar's port, and names the right that a refusal lacks", async () => {
  const api = await setUp(pod(agents("other", "fs")));
  api.intercept = ({ path }, response) => path.endsWith("/portforward") && Boolean(response.writeHead(403).end());
  const { status, stderr } = await startFault([
    "list",
    "pod/db-0",
    "-n",
    "shop",
    "-c",
    "fs",
    "--kubeconfig",
    api.kubeconfig,
  ]).done;
  expect(stderr).toContain("needs get and create on pods/portforward in namespace shop");
  expect(status).toBe(2);
  expect(api.requests.at(-1)).toMatchObject({ query: { ports: "65533" }, headers: { authorization: "Bearer test" } });
});
