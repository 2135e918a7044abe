// The agent as a sidecar and as an ephemeral container, seen from a client pod.
import { nextAttached } from "../../src/api/pod/attached.js";
import { connect } from "../../src/index.js";
import { KubeClient } from "../../src/kube/client.js";
import { paths } from "../../src/kube/paths.js";
import { findAccess } from "../../src/kube/kubeconfig.js";
import { useChaosfs } from "./support/covered.js";
import { usePillion } from "./support/install.js";
import { kubectl, pillion } from "./support/kubectl.js";
import { newNamespace, optedIn } from "./support/namespace.js";
import { eventually } from "./support/node.js";
import { container, idle, pod, unscheduledPod } from "./support/objects.js";
import { busyboxImage, pillionImage } from "./support/settings.js";
import { shippedTemplate } from "./support/templates.js";

const install = usePillion("--controller", "--replicas=1");
const { shop, run, fault } = useChaosfs(install);

/** It ends once /data/end is there. */
const serving =
  "echo ok >/data/index.html; httpd -p 8080 -h /data; trap exit TERM; until [ -e /data/end ]; do sleep 0.5; done";

function web(name, request, spec = {}, args = {}) {
  const containers = [container("app", serving, { volumeMounts: [{ name: "data", mountPath: "/data" }] })];
  const volumes = [{ name: "data", emptyDir: {} }];
  const made = pod(name, request, { containers, volumes, terminationGracePeriodSeconds: 600, ...spec });
  for (const [key, value] of Object.entries(args)) made.metadata.annotations[`args.pillion.dev/${key}`] = value;
  return made;
}

const address = {};

beforeAll(async () => {
  // Under -insecure, chaosfs does no traffic work, like one of an earlier release.
  const diskOnly = shippedTemplate("chaosfs")
    .replace("name: chaosfs\n", "name: disk-only\n")
    .replace("-keep-mounted,", "-keep-mounted, -insecure,");
  await install.namespace.apply(diskOnly, shippedTemplate("agent"));
  await eventually(async () => expect((await shop.admit("agent,disk-only")).warnings).toContain("no writable volume"));
  const pods = [
    pod("client", undefined, { containers: [container("app", idle)] }),
    web("sidecar", "agent", {}, { ShareProcesses: "true" }),
    web("both", "chaosfs,agent", {}, { HTTPPorts: "8080" }),
    web("disk", "chaosfs"),
    web("old", "disk-only"),
    web("bare", undefined, { shareProcessNamespace: true }),
    web("job", undefined, { restartPolicy: "Never", securityContext: { runAsNonRoot: true, runAsUser: 1000 } }),
    web("crashing"),
    web("refused"),
  ];
  await shop.apply(...pods);
  await shop.kubectl(
    "wait",
    "pod",
    ...pods.map(({ metadata }) => metadata.name),
    "--for=condition=Ready",
    "--timeout=4m",
  );
  for (const { metadata, status } of (await shop.get("pods")).items) address[metadata.name] = status.podIP;
});

/** A script that prints the status of one call, or `none`. */
const call = (name, path = "/") =>
  `timeout 5 wget -S -O /dev/null http://${address[name]}:8080${path} 2>&1 | awk '/^  HTTP/ { s = $2 } END { print s ? s : "none" }'`;
const untilAnswer = (name, status, path?) =>
  eventually(async () => expect(await run("client", "app", call(name, path))).toBe(status));
const attachedTo = async (name) =>
  (await shop.get(`pod/${name}`)).spec.ephemeralContainers?.map((each) => each.name) ?? [];
const rulesOf = (name, agent) => run(name, agent, "nft list ruleset");
const routesOf = (name) => run(name, "app", "ip rule; ip -4 route show table all; ip -6 route show table all");
const end = (...names) => shop.kubectl("delete", "httpchaos", ...names, "--timeout=2m");

function experiment(name, app, fields = {}) {
  const targets = { mode: "all", selector: { labelSelectors: { app } } };
  const spec = { ...targets, target: "Response", port: 8080, replace: { code: 503 }, ...fields };
  return { apiVersion: "chaos-mesh.org/v1alpha1", kind: "HTTPChaos", metadata: { name }, spec };
}

const untilProblem = (name, reason, words, namespace = shop) =>
  eventually(async () =>
    expect((await namespace.get(`httpchaos/${name}`)).status.problems).toContainEqual(
      expect.objectContaining({ reason, message: expect.stringContaining(words) }),
    ),
  );

/** Finds the container's process by its cgroup, in a pod that shares its processes. */
async function killAgent(name, agent) {
  const { initContainerStatuses = [], ephemeralContainerStatuses = [] } = (await shop.get(`pod/${name}`)).status;
  const { containerID } = [...initContainerStatuses, ...ephemeralContainerStatuses].find((each) => each.name === agent);
  await run(name, "app", `kill -9 $(grep -l ${containerID.split("//")[1]} /proc/[0-9]*/cgroup | cut -d/ -f3)`);
}

it.concurrent.each([
  { name: "sidecar", first: "pillion-agent", next: "pillion-agent", attached: [] },
  { name: "bare", first: "pillion-agent-1", next: "pillion-agent-2", attached: ["pillion-agent-1", "pillion-agent-2"] },
])("traffic outlives a killed $first, and the fault comes back and leaves nothing", async (row) => {
  const { name, first, next, attached } = row;
  const routes = await routesOf(name);
  const [held, rival] = [{ path: "/held" }, { path: "/other" }];
  await shop.apply(experiment(name, name, held), experiment(`${name}-rival`, name, rival));
  await untilAnswer(name, "503", held.path);
  await end(`${name}-rival`);
  // The experiment's fault may be back between two calls of the watcher. Nothing brings back the command's.
  const flags = ["--port", "8080", "--path", "/", "--status", "503", "--for", "10m", "--detach"];
  const { status, stderr } = await pillion(["fault", "http", name, "-n", shop.name, ...flags]);
  expect(status && stderr).toBe(0);

  const watch = `until [ "$s" = 200 ]; do s=$(${call(name)}); echo $s >>/tmp/${name}; usleep 50000; done`;
  const watching = run("client", "app", watch);
  await eventually(async () => expect(await run("client", "app", `cat /tmp/${name}`)).toContain("503"));
  await killAgent(name, first);
  await watching;
  // Only the call that was in the proxy may fail.
  expect(await run("client", "app", `cat /tmp/${name}`)).toMatch(/^(503\n)+(none\n)?200$/);

  await untilAnswer(name, "503", held.path);
  expect(await rulesOf(name, next)).toContain("redirect to :20000");
  await end(name);
  expect(await run("client", "app", call(name, held.path))).toBe("404");
  await eventually(async () => expect(await rulesOf(name, next)).toBe(""));
  expect([await routesOf(name), await attachedTo(name)]).toEqual([routes, attached]);
  expect((await shop.get(`pod/${name}`)).status.containerStatuses).toMatchObject([{ restartCount: 0 }]);
});

it.concurrent.each([
  { name: "both", by: "pillion-agent", attached: [] },
  { name: "disk", by: "chaosfs", attached: [] },
  { name: "old", by: "pillion-agent-1", attached: ["pillion-agent-1"] },
])("in pod $name, $by breaks HTTP while chaosfs breaks the disk", async ({ name, by, attached }) => {
  await shop.apply(experiment(name, name));
  await untilAnswer(name, "503");
  expect(await shop.kubectl("logs", name, "-c", by)).toContain("fault HTTPChaos/");
  expect(await attachedTo(name)).toEqual(attached);
  expect(await fault("io", name, "--errno=EIO", "--methods=write", "--id=disk", "--detach")).toMatchObject({
    status: 0,
  });
  expect(await run(name, "app", "echo x >/data/probe")).toContain("Input/output error");
  expect((await fault("list", name)).stdout).toMatch(/^(?=[^]*\bdisk )(?=[^]*HTTPChaos\/)/);
  await end(name);
  expect(await run("client", "app", call(name))).toBe("200");
});

it.concurrent("pillion fault attaches an agent that the controller can drive, and a Job's pod still ends", async () => {
  const flags = ["--port=8080", "--status=418", "--detach", `--template-namespace=${install.namespace.name}`];
  expect(await fault("http", "job", ...flags)).toMatchObject({ status: 0 });
  expect(await run("client", "app", call("job"))).toBe("418");
  await fault("clear", "job");
  await shop.apply(experiment("job", "job"));
  await untilAnswer("job", "503");
  expect(await attachedTo("job")).toEqual(["pillion-agent-1"]);
  expect(await run("job", "pillion-agent-1", "grep CapEff /proc/1/status")).toMatch(/\s0+1000$/);
  await run("job", "app", "touch /data/end");
  await shop.kubectl("wait", "pod/job", "--for=jsonpath={.status.phase}=Succeeded", "--timeout=2m");
  await end("job");
});

it.concurrent("a fault ends while the application crash-loops, and the agent holds up no deletion", async () => {
  await shop.apply(experiment("crashing", "crashing"));
  await untilAnswer("crashing", "503");
  await run("crashing", "app", "touch /data/end");
  await eventually(async () => expect(await shop.kubectl("get", "pod/crashing")).toMatch(/CrashLoop|Completed/));
  await end("crashing");
  await eventually(async () => expect(await rulesOf("crashing", "pillion-agent-1")).toBe(""));
  await shop.kubectl("delete", "pod/crashing", "--timeout=2m");
});

it("fifty cycles leave no rule, socket or descriptor", async () => {
  const agent = await connect({ pod: "sidecar", namespace: shop.name, traffic: true });
  const held = () =>
    run(
      "sidecar",
      "pillion-agent",
      "nft list ruleset; grep -c ' 0A ' /proc/net/tcp /proc/net/tcp6; wc -l </proc/net/netlink",
    );
  const cycle = async () => (await agent.apply({ http: { port: 8080, delay: "1ms" } })).recover();
  try {
    await cycle();
    const before = await held();
    for (let count = 0; count < 50; count++) await cycle();
    await eventually(async () => expect(await held()).toBe(before));
  } finally {
    agent.close();
  }
});

it("status shows an attached agent, and stop --all ends its faults", async () => {
  expect((await install.pillion(["status", "-n", shop.name])).stdout).toMatch(/ bare +attached +pillion-agent-2/);
  await fault("http", "bare", "--port=8080", "--status=418", "--for=10m", "--detach");
  expect(await run("client", "app", call("bare"))).toBe("418");
  expect(await pillion(["stop", "--all"])).toMatchObject({ status: 0 });
  expect(await run("client", "app", call("bare"))).toBe("200");
});

describe("the admission policy", () => {
  const agent = nextAttached({}, { image: pillionImage, controlCa: "any text" });
  const { env, securityContext } = agent;
  let controller;
  beforeAll(async () => {
    const token = (await install.namespace.kubectl("create", "token", "pillion-controller")).trim();
    controller = new KubeClient({ ...findAccess({}), user: { name: "controller", token } });
  });
  const attach = (namespace, name, added) =>
    controller.patch(
      `${paths.pods(namespace.name, name)}/ephemeralcontainers`,
      [{ op: "add", path: "/spec/ephemeralContainers", value: [added] }],
      { query: { dryRun: "All" } },
    );

  it("lets the controller attach the agent, but only where the namespace has opted in", async () => {
    expect((await attach(shop, "refused", agent)).spec.ephemeralContainers).toMatchObject([agent]);
    const other = await newNamespace({});
    await other.apply(unscheduledPod("other"));
    await expect(attach(other, "other", agent)).rejects.toThrow("only in a namespace labelled");
  });

  it.each([
    { image: busyboxImage },
    { command: ["sh"] },
    { args: ["--addr=:1"] },
    { env: [...env, { name: "NODE_OPTIONS", value: "--version" }] },
    { volumeMounts: [{ name: "data", mountPath: "/data" }] },
    { targetContainerName: "app" },
    { securityContext: { ...securityContext, capabilities: { add: ["NET_ADMIN", "KILL"], drop: ["ALL"] } } },
  ])("refuses an altered one, case %#", async (change) => {
    await expect(attach(shop, "refused", { ...agent, ...change })).rejects.toThrow("no ephemeral container but");
  });
});

it("names Pod Security as the obstacle", async () => {
  const strict = await newNamespace({ ...optedIn, "pod-security.kubernetes.io/enforce": "baseline" });
  await strict.apply(pod("web"), experiment("web", "web"));
  await untilProblem("web", "PodSecurity", "enforce=privileged", strict);
  await strict.kubectl("delete", "httpchaos/web");
});

it("names the missing role, and then an image that cannot be pulled", async () => {
  await kubectl(["delete", "clusterrolebinding/pillion-attach"]);
  await shop.apply(experiment("refused", "refused"));
  await untilProblem("refused", "NoAgent", "bind the ClusterRole pillion-attach");
  expect(await attachedTo("refused")).toEqual([]);
  // No image's name has a capital, so the node asks no registry.
  const { stderr } = await fault("http", "refused", "--port=8080", "--status=503", "--image=Absent:1");
  expect(stderr).toContain("Absent:1 cannot be pulled");
  await end("refused");
});
