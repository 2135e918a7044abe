import { taskPod } from "../../src/controller/workflow/task/pod.js";
import { chaosObject, ioChaos, pause, podChaos } from "../support/chaos-objects.js";
import { branching, fault, serial, suspend, task, workflow } from "../support/workflow-specs.js";
import { usePillion } from "./support/install.js";
import { documents, tryKubectl } from "./support/kubectl.js";
import { newNamespace, optedIn, TestNamespace } from "./support/namespace.js";
import { eventually } from "./support/node.js";
import { container, unscheduledPod } from "./support/objects.js";
import { greeter, greetingOf } from "./support/templates.js";

const install = usePillion("--controller", "--controller-arg=--max-duration=1h", "--controller-arg=--max-targets=5");
const shop = new TestNamespace("shop", optedIn);
const bank = new TestNamespace("bank", optedIn);
const closed = new TestNamespace("closed");
const namespaces = [shop, bank, closed];

beforeAll(() => Promise.all(namespaces.map((namespace) => namespace.create())));
afterAll(() => Promise.all(namespaces.map((namespace) => namespace.remove())));

/** What kubectl said on standard error, after `refused: ` if it failed. */
async function attempt(namespace: TestNamespace, args: string[], object?: object) {
  const input = object ? ["-f", "-"] : [];
  const { status, stderr } = await tryKubectl(["-n", namespace.name, ...args, ...input], object && documents(object));
  return status === 0 ? stderr : `refused: ${stderr}`;
}

const dryRun = "--dry-run=server";
const refusal = (words: string) => expect.stringMatching(new RegExp(`^refused: [^]*${words}`));
const reaching = (name: string, metadata = {}) => podChaos({ selector: { namespaces: [name] } }, metadata);

describe("a bad spec", () => {
  it.each(["strict", "warn", "ignore"])("has a misspelt field named at any depth with --validate=%s", async (mode) => {
    const attr = { atime: { secs: 1 } };
    const object = ioChaos({ action: "attrOverride", errno: undefined, attr, persent: 5 });
    const said = await attempt(shop, ["apply", `--validate=${mode}`], object);
    expect(said).toEqual(refusal("spec.persent: is not a known field; did you mean percent"));
    expect(said).toContain("spec.attr.atime.secs: is not a known field; did you mean sec?");
  });

  it.each([
    { object: { ...podChaos(), duration: "1s" }, says: "duration: is not a known field" },
    { object: podChaos({ selector: { labelSelector: {} } }), says: "spec.selector.labelSelector: is not a known" },
    { object: podChaos({ selector: { labelSelectors: { app: null } } }), says: "labelSelectors.app: has no value" },
    { object: podChaos({ containers: "app" }), says: "spec.containers: is not a known field" },
    { object: podChaos({ action: "pod-melt" }), says: 'spec.action: "pod-melt" is not known' },
    { object: podChaos({ mode: "al" }), says: "spec.mode: .* did you mean all" },
    { object: podChaos({ mode: "fixed-percent", value: "101" }), says: "spec.value: .*100" },
    { object: podChaos({ duration: "soon" }), says: 'spec.duration: "soon" is not a duration' },
    { object: podChaos({ duration: 30 }), says: "spec.duration .* must be of type string" },
    { object: podChaos({ remoteCluster: "east" }), says: "spec.remoteCluster: is not supported" },
    { object: ioChaos({ percent: 101 }), says: "spec.percent: .*100" },
    { object: podChaos({ duration: "2h" }), says: "spec.duration: is more than the maximum, 1h" },
    { object: podChaos({ mode: "fixed", value: 6 }), says: "spec.value: is more than the maximum, 5" },
    { object: podChaos({ selectorName: "nobody" }), says: "spec.selectorName: there is no Selector nobody" },
    { object: chaosObject("Selector", { type: "pod", localpath: "/a" }), says: "did you mean localPath" },
    { object: workflow(serial("a", ["rset"]), suspend("rest")), says: "children.0.: no template .* did you mean rest" },
    { object: workflow(serial("a", ["a"])), says: "templates.0..children.0.: makes a cycle" },
    {
      object: workflow(serial("a", ["b"]), fault("b", { deadline: null })),
      says: "templates.1..deadline: is required",
    },
    { object: workflow(fault("a", {}, { selectorName: "nobody" })), says: "podChaos.selectorName: there is no" },
    { object: workflow(task("a", { comand: ["true"] })), says: "task.container.comand: is not a known field" },
  ])("is refused: $says", async ({ object, says }) => {
    expect(await attempt(shop, ["create"], object)).toEqual(refusal(says));
  });

  it("is refused for a label with no value, although kubectl apply drops it before sending", async () => {
    const object = podChaos({ selector: { labelSelectors: { app: null } } });
    expect(await attempt(shop, ["apply", dryRun], object)).toEqual(refusal("labelSelectors.app: has no value"));
  });
});

it("takes a value without quotes, and a field that is null", async () => {
  const object = podChaos({ mode: "fixed-percent", value: 50, duration: null });
  for (const verb of ["create", "apply"]) expect(await attempt(shop, [verb, dryRun], object)).toBe("");
});

it("warns of a namespace that has not opted in", async () => {
  expect(await attempt(closed, ["create", dryRun], podChaos())).toMatch(
    /^Warning: .* has not opted in.* kubectl label/,
  );
});

it("warns that no Task runs there, and refuses an abort that is misspelt", async () => {
  expect(await attempt(closed, ["create"], workflow(task("a")))).toMatch(/^Warning: .* and no Task runs/);
  const abort = ["annotate", "workflow/trial", "workflow.chaos-mesh.org/abort=True"];
  expect(await attempt(closed, abort)).toEqual(refusal('must be "true" to abort'));
});

it("runs a Task with no sidecar in a namespace that gives every pod one", async () => {
  const greeted = await newNamespace();
  await install.namespace.apply(greeter("greeter", "hello"));
  await greeted.kubectl("annotate", "namespace", greeted.name, "admission-webhook.chaos-mesh.org/init-request=greeter");
  await eventually(async () => expect(greetingOf((await greeted.admit()).pod)).toBe("hello"));
  const ask = container("main", 'echo " ${GREETING:-none} "');
  await greeted.apply(workflow(task("a", ask, branching(["b", 'stdout == "none"'])), suspend("b")));
  await greeted.kubectl("wait", "workflow/trial", "--for=condition=Accomplished", "--timeout=100s");
  expect((await greeted.get("workflow/trial")).status.steps).toMatchObject([{ exitCode: 0 }, { verdict: "Passed" }]);
});

it("keeps a spec as it was created, and lists it under chaos", async () => {
  await shop.apply(podChaos({ duration: "10m" }));
  expect(await attempt(shop, ["apply"], podChaos({ duration: "20m" }))).toEqual(
    refusal("spec.duration: cannot change"),
  );
  const misindented = { ...podChaos({ duration: "10m" }), value: "1" };
  expect(await attempt(shop, ["apply"], misindented)).toEqual(refusal("value: is not a known field"));
  expect(await attempt(shop, ["annotate", "podchaos/trial", `${pause}=yes`])).toEqual(refusal('must be "true"'));
  await eventually(async () => {
    expect(await shop.kubectl("get", "chaos")).toMatch(/^NAME +STATE +TARGETS .* HITS .* AGE\n.*trial +Waiting /);
  });
  expect(await shop.kubectl("explain", "iochaos.spec.percent")).toContain("0 to 100");
});

describe("an author", () => {
  const [ann, asGroup] = ["--as=ann", "--as-group=testers"];
  const annotate = (name, ...args) => attempt(shop, ["annotate", `podchaos/${name}`, ...args]);
  const forge = (user) => {
    const patch = ["--subresource=status", "--type=merge", '--patch={"status":{"hits":9}}'];
    return attempt(shop, ["patch", "podchaos/ann", user, ...patch]);
  };

  beforeAll(async () => {
    await shop.kubectl("create", "rolebinding", "ann", "--clusterrole=edit", "--user=ann");
    await bank.kubectl("create", "rolebinding", "testers", "--clusterrole=pillion-author", "--group=testers");
    await eventually(async () => expect(await attempt(shop, ["create", ann], podChaos({}, { name: "ann" }))).toBe(""));
  });

  it("reaches another namespace only with rights there", async () => {
    const denied = refusal(`ann may not create podchaos.chaos-mesh.org in namespace ${bank.name}`);
    const byPodName = podChaos({ selector: { pods: { [bank.name]: ["teller"] } } }, { name: "far" });
    expect(await attempt(shop, ["create", ann], reaching(bank.name, { name: "far" }))).toEqual(denied);
    expect(await attempt(shop, ["create", ann], byPodName)).toEqual(denied);
    expect(await attempt(shop, ["create", ann, asGroup], byPodName)).toBe("");
  });

  it("gains no right through a Workflow, nor through a Schedule of one", async () => {
    const create = (object, ...who) => attempt(bank, ["create", dryRun, ann, ...who], object);
    const nightly = ({ spec }) => chaosObject("Schedule", { schedule: "@daily", type: "Workflow", workflow: spec });
    const far = workflow(fault("a", {}, { selector: { namespaces: [closed.name] } }));
    for (const wrap of [(object) => object, nightly]) {
      expect(await create(wrap(workflow(fault("a"))), asGroup)).toBe("");
      expect(await create(wrap(workflow(task("a"))), asGroup)).toEqual(refusal("ann may not create pods in"));
      expect(await create(wrap(far), asGroup)).toEqual(refusal(`may not create podchaos.* ${closed.name}`));
    }
    await bank.kubectl("create", "role", "pods", "--verb=create", "--resource=pods");
    await bank.kubectl("create", "rolebinding", "pods", "--role=pods", "--group=runners");
    const asking = (expression) =>
      create(workflow(task("a", {}, branching(["b", expression])), suspend("b")), asGroup, "--as-group=runners");
    await eventually(async () => expect(await asking("exitCode == 0")).toBe(""));
    expect(await asking('stdout == "ok"')).toEqual(refusal("ann may not get pods/log in"));
  });

  it("cannot have the controller resume or prolong what reaches further than they may", async () => {
    const paused = (name, more = {}) => reaching(bank.name, { name, annotations: { [pause]: "true", ...more } });
    const nightly = { schedule: "@yearly", type: "PodChaos", podChaos: reaching(bank.name).spec };
    const until = { name: "ending", annotations: { "pillion.dev/until": "2100-01-01T00:00:00Z" } };
    const marked = paused("marked", { "pillion.dev/paused-by": "Schedule" });
    await shop.apply(paused("held"), marked, chaosObject("Schedule", nightly, until));
    const denied = refusal("ann may not create podchaos");
    const owner = { apiVersion: "chaos-mesh.org/v1alpha1", kind: "Schedule", name: "hers", uid: "1", controller: true };
    const adopt = ["--type=merge", `--patch=${JSON.stringify({ metadata: { ownerReferences: [owner] } })}`];
    expect(await annotate("held", ann, "pillion.dev/paused-by=Schedule")).toEqual(denied);
    expect(await attempt(shop, ["patch", "podchaos/marked", ann, ...adopt])).toEqual(denied);
    expect(await annotate("marked", ann, "note=seen")).toBe("");
    expect(await attempt(shop, ["annotate", "schedule/ending", ann, "pillion.dev/until-"])).toEqual(denied);
    const misspelt = ["annotate", "schedule/ending", "--overwrite", "pillion.dev/until=soon"];
    expect(await attempt(shop, misspelt)).toEqual(refusal("is not a time"));
  });

  it("can pause what reaches further than they may, but not resume it", async () => {
    await shop.apply(reaching(bank.name, { name: "wide" }));
    expect(await annotate("wide", ann, `${pause}=true`)).toBe("");
    expect(await annotate("wide", ann, `${pause}-`)).toEqual(refusal("ann may not"));
    expect(await annotate("wide", ann, "--overwrite", `${pause}=false`)).toEqual(refusal("ann may not"));
    expect(await annotate("wide", ann, asGroup, `${pause}-`)).toBe("");
  });

  it("cannot write status, even with a role that grants everything in the group", async () => {
    expect(await forge(ann)).toEqual(refusal('"podchaos/status"'));
    const rules = [{ apiGroups: ["chaos-mesh.org"], resources: ["*"], verbs: ["*"] }];
    await shop.apply({ apiVersion: "rbac.authorization.k8s.io/v1", kind: "Role", metadata: { name: "all" }, rules });
    await shop.kubectl("create", "rolebinding", "bob", "--role=all", "--user=bob");
    await eventually(async () => expect(await forge("--as=bob")).toEqual(refusal("only Pillion's controller may")));
  });

  it("cannot register a plug-in", async () => {
    const selector = chaosObject("Selector", { type: "pod", localPath: "/run/a.sock" });
    expect(await attempt(shop, ["create", ann], selector)).toEqual(refusal('cannot create resource "selectors"'));
  });
});

describe("the controller's account", () => {
  const asController = `--as=system:serviceaccount:${install.namespace.name}:pillion-controller`;
  const act = (namespace, ...args) => attempt(namespace, [asController, ...args]);
  const patch = (namespace, name, body) => act(namespace, "patch", name, dryRun, `--patch=${JSON.stringify(body)}`);
  const withImage = (image, annotations = {}) => ({
    metadata: { annotations },
    spec: { containers: [{ name: "app", image }] },
  });
  const saved = "pillion.dev/original-images";
  const outside = refusal("may write only in a namespace labelled admission-webhook=enabled");

  beforeAll(async () => {
    const failed = unscheduledPod("failed");
    failed.metadata.annotations = { [saved]: '{"app":"original"}' };
    const service = { apiVersion: "v1", kind: "Service", metadata: { name: "web" }, spec: { ports: [{ port: 80 }] } };
    await Promise.all([shop.apply(unscheduledPod("web")), closed.apply(unscheduledPod("web"), failed, service)]);
  });

  it("swaps images and deletes pods only in a namespace that has opted in", async () => {
    const swap = withImage("idle", { [saved]: '{"app":"idle"}' });
    expect(await patch(shop, "pod/web", swap)).toBe("");
    expect(await act(shop, "delete", "pod/web", dryRun)).toBe("");
    expect(await patch(closed, "pod/web", swap)).toEqual(outside);
    expect(await act(closed, "delete", "pod/failed")).toEqual(outside);
  });

  it("puts back the saved image, and no other, in a namespace that has opted out", async () => {
    expect(await patch(closed, "pod/failed", withImage("original", { [saved]: null }))).toBe("");
    expect(await patch(closed, "pod/failed", withImage("other"))).toEqual(outside);
    const resaved = { metadata: { annotations: { [saved]: '{"app":"other"}' } } };
    expect(await patch(closed, "pod/failed", resaved)).toEqual(outside);
  });

  it.each([
    { metadata: { labels: { app: "other" } } },
    { metadata: { annotations: { "example.com/owner": "me" } } },
    { spec: { activeDeadlineSeconds: 1 } },
  ])("cannot patch a pod with %j", async (body) => {
    expect(await patch(shop, "pod/web", body)).toEqual(refusal("may change only the images"));
  });

  const owner = { apiVersion: "chaos-mesh.org/v1alpha1", kind: "Workflow", name: "day", uid: "1" };
  const createTask = (namespace, change?) => {
    const { name, task: spec } = task("ask");
    const pod = taskPod({ workflow: { kind: owner.kind, metadata: { uid: "1", name } }, name, task: spec, limitMs: 1 });
    change?.(pod);
    return attempt(namespace, [asController, "create", dryRun], pod);
  };

  it("creates a Task's pod only in a namespace that has opted in", async () => {
    expect([await createTask(shop), await createTask(closed)]).toEqual(["", outside]);
  });

  it.each([
    ["privilege", ({ spec }) => (spec.containers[0].securityContext = { privileged: true })],
    ["a capability", ({ spec }) => (spec.containers[0].securityContext = { capabilities: { add: ["SYS_ADMIN"] } })],
    ["the node's files", ({ spec }) => (spec.volumes = [{ name: "v", hostPath: { path: "/v" } }])],
    ["the node's network", ({ spec }) => (spec.hostNetwork = true)],
    ["no workflow", ({ metadata }) => delete metadata.ownerReferences],
  ])("creates no Task with %s", async (_, change) => {
    expect(await createTask(shop, change)).toEqual(refusal("may give a Task no privilege"));
  });

  it("lets go of a Task's pod in a namespace that has opted out, and changes nothing else there", async () => {
    const pod = unscheduledPod("task");
    Object.assign(pod.metadata, { labels: { "pillion.dev/task": "1" }, finalizers: ["pillion.dev/record"] });
    await closed.apply(pod);
    expect(await patch(closed, "pod/task", withImage("other"))).toEqual(outside);
    expect(await act(closed, "patch", "pod/task", '--patch={"metadata":{"finalizers":null}}')).toBe("");
    expect(await act(closed, "delete", "pod/task")).toBe("");
  });

  it("creates and deletes only children, and changes no spec", async () => {
    const create = (object) => attempt(shop, [asController, "create", dryRun], object);
    const notChild = refusal("only what belongs to a Schedule or a Workflow");
    expect(await create(podChaos({}, { name: "child", ownerReferences: [owner] }))).toBe("");
    expect(await create(podChaos({}, { name: "child" }))).toEqual(notChild);
    await shop.apply(chaosObject("Schedule", { schedule: "@yearly", type: "PodChaos", podChaos: podChaos().spec }));
    expect(await act(shop, "delete", "schedule/trial", dryRun)).toEqual(notChild);
    const hasten = ["--type=merge", '--patch={"spec":{"schedule":"@hourly"}}'];
    expect(await act(shop, "patch", "schedule/trial", dryRun, ...hasten)).toEqual(refusal("may change no spec"));
  });

  it("is kept from Services and subresources outside, whatever role it is given", async () => {
    const account = `--serviceaccount=${install.namespace.name}:pillion-controller`;
    await closed.kubectl("create", "rolebinding", "too-much", "--clusterrole=cluster-admin", account);
    await eventually(async () => expect(await act(closed, "delete", "service/web", dryRun)).toEqual(outside));
    const status = ["--subresource=status", '--patch={"status":{"message":"hello"}}'];
    expect(await act(closed, "patch", "pod/failed", ...status)).toEqual(outside);
  });

  it("cannot point its webhook at anything more", async () => {
    const widen = [{ op: "add", path: "/webhooks/0/rules/0/resources/-", value: "others" }];
    const flags = [dryRun, "--type=json", `--patch=${JSON.stringify(widen)}`];
    expect(await act(shop, "patch", "validatingwebhookconfiguration/pillion-controller", ...flags)).toEqual(
      refusal("may change only the caBundle"),
    );
  });

  it.each([
    { action: "create pods --subresource=exec", where: shop, answer: "no" },
    { action: "create services", where: shop, answer: "no" },
    { action: "get secrets/any", where: shop, answer: "no" },
    { action: "list secrets", where: install.namespace, answer: "no" },
    { action: "get secrets/pillion-webhook-tls", where: install.namespace, answer: "no" },
    { action: "get secrets/pillion-controller-tls", where: install.namespace, answer: "yes" },
  ])("may $action: $answer", async ({ action, where, answer }) => {
    const { stdout } = await tryKubectl(["-n", where.name, asController, "auth", "can-i", ...action.split(" ")]);
    expect(stdout.trim()).toBe(answer);
  });
});

it("with no controller up, refuses to create or resume, and lets a user pause and delete", async () => {
  await bank.apply(podChaos());
  await install.stopController();
  const unanswered = refusal('failed calling webhook "experiments.pillion.dev"');
  expect(await attempt(bank, ["create"], ioChaos())).toEqual(unanswered);
  expect(await attempt(bank, ["annotate", "podchaos/trial", `${pause}=true`])).toBe("");
  expect(await attempt(bank, ["annotate", "podchaos/trial", `${pause}-`])).toEqual(unanswered);
  const release = ["--type=merge", '--patch={"metadata":{"finalizers":null}}'];
  expect(await attempt(bank, ["patch", "podchaos/trial", ...release])).toBe("");
  expect(await attempt(bank, ["delete", "podchaos/trial"])).toBe("");
});
