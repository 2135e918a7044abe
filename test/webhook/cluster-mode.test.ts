// The webhook against a stand-in API server, for the orders of events and the faults that a real one rarely has.
import { annotation } from "../../src/api/names.js";
import { paths } from "../../src/kube/paths.js";
import { FakeApiServer, line, refuse } from "../support/api-server.js";
import { untilTrue } from "../support/until.js";
import { config, configMap, pod, rules, serveCluster, sidecar, template } from "../support/webhook.js";

const enabled = { metadata: { labels: { "admission-webhook": "enabled" } } };
const templatePath = (name) => paths.configMaps(rules.templateNamespace, name);
let api: FakeApiServer;
let webhook;

async function start(options = {}) {
  webhook = await serveCluster(api.client(), options);
  await webhook.logged(/^ready/);
  await untilTrue(() => ourWatches().length === 3);
}

const ourWatches = () => [...api.watches].filter(([, { query }]) => query.labelSelector);
const reads = () =>
  api.requests.filter(({ method, watch, path }) => method === "GET" && !watch && !path.includes("secrets"));
const events = () => api.list(paths.events());
const serves = (request, image) => untilTrue(async () => (await webhook.imageFor(request)) === image);
const cached = (kind, count) =>
  untilTrue(async () => (await webhook.metric(`catalog_entries{kind="${kind}"}`)) === count);

/** The watches stay open, and hear of nothing more. */
function muteWatches() {
  const streams = ourWatches();
  api.watches.clear();
  return streams;
}

beforeEach(async () => {
  api = await FakeApiServer.start();
  api.put(paths.namespaces("shop"), enabled);
  api.put(templatePath("logger"), sidecar("logger"));
});

afterEach(async () => {
  await webhook.close(0);
  await api.close();
});

describe("the cache", () => {
  it("is ready only after the first full list", async () => {
    api.intercept = ({ path }, response) => path === paths.namespaces() && refuse(response, 500);
    webhook = await serveCluster(api.client());
    await cached("template", 1);
    await webhook.logged(/namespaces got 500/);
    expect(await webhook.call("/readyz")).toMatchObject({ status: 503, body: expect.stringContaining("first list") });
    expect(await webhook.call("/healthz")).toMatchObject({ status: 200 });
    api.intercept = undefined;
    await untilTrue(async () => (await webhook.call("/readyz")).status === 200);
  });

  it("admits with no call to the API server, and follows edits", async () => {
    await start();
    const before = reads().length;
    expect(await webhook.imageFor("logger")).toBe("first");
    await webhook.admit(pod());
    await webhook.admit(pod("logger"), { namespace: "kube-system" });
    api.put(templatePath("logger"), sidecar("logger", "second"));
    await serves("logger", "second");
    expect(reads()).toHaveLength(before);
    api.put(paths.namespaces("shop"), {});
    await serves("logger", undefined);
  });

  it("sees what was edited, unlabelled and deleted while the watch was down", async () => {
    for (const name of ["unlabelled", "deleted"]) api.put(templatePath(name), sidecar(name));
    await start();
    await api.close();
    api.put(templatePath("logger"), sidecar("logger", "second"));
    api.put(templatePath("unlabelled"), { data: sidecar("unlabelled").data });
    api.delete(templatePath("deleted"));
    api.compact();
    await untilTrue(() => webhook.metric('errors_total{part="watch"}'));
    expect(await webhook.imageFor("deleted")).toBe("first");
    expect(await webhook.call("/readyz")).toMatchObject({ status: 200 });
    await api.listen();
    await serves("logger", "second");
    expect([await webhook.imageFor("unlabelled"), await webhook.imageFor("deleted")]).toEqual([undefined, undefined]);
  });

  it("keeps a ConfigMap that became a template, though the config watch tells of it last", async () => {
    const before = api.put(templatePath("moved"), config("moved", "logger"));
    await start();
    const [[configs]] = ourWatches().filter(([, { path }]) => path === paths.configMaps());
    api.watches.delete(configs);
    api.put(templatePath("moved"), sidecar("moved"));
    await cached("template", 2);
    const marker = api.put(paths.configMaps("shop", "marker"), config("marker", "logger"));
    configs.write(line("DELETED", before) + line("ADDED", marker));
    await cached("config", 1);
    expect(await webhook.metric('catalog_entries{kind="template"}')).toBe(2);
  });

  it("gives an agent the control CA", async () => {
    api.put(templatePath("agent"), template("agent", "containers: [{name: agent, image: a, command: [chaosfs]}]"));
    await start();
    const { env } = (await webhook.admit(pod("agent"))).pod.spec.containers.find(({ name }) => name === "agent");
    expect(env).toContainEqual({ name: "PILLION_CONTROL_CA", value: expect.stringContaining("BEGIN CERTIFICATE") });
  });

  it("gets ready without the right to the control CA's Secret, and says so", async () => {
    api.intercept = ({ path }, response) => path.includes("secrets") && refuse(response, 403);
    await start();
    await webhook.logged(/secrets.*403/);
    expect(await webhook.imageFor("logger")).toBe("first");
  });
});

describe("a look-up", () => {
  it("finds a namespace's new label, a config and its template, all applied in one breath", async () => {
    api.put(paths.namespaces("shop"), {});
    await start();
    muteWatches();
    api.put(paths.namespaces("shop"), enabled);
    api.put(paths.configMaps("shop", "holds-db"), config("db", "fresh", { Tag: "v2" }));
    api.put(templatePath("fresh"), template("fresh", "containers: [{name: fresh, image: '{{.Tag}}'}]"));
    expect(await webhook.imageFor("db")).toBe("v2");
    expect(await webhook.metric("look_ups_total")).toBe(1);
  });

  it("finds a config that has its template's name", async () => {
    api.put(templatePath("needy"), template("needy", "containers: [{name: needy, image: '{{.Tag}}'}]"));
    await start();
    muteWatches();
    api.put(paths.configMaps("shop", "holds-needy"), config("needy", "needy", { Tag: "v2" }));
    expect(await webhook.imageFor("needy")).toBe("v2");
  });

  it("takes no ConfigMap without the label for a template, and leaves no ghost of a deleted one", async () => {
    await start();
    muteWatches();
    api.put(templatePath("brief"), { data: sidecar("brief").data });
    expect(await webhook.imageFor("brief")).toBeUndefined();
    api.put(templatePath("brief"), sidecar("brief"));
    expect(await webhook.imageFor("brief")).toBe("first");
    api.delete(templatePath("brief"));
    expect(await webhook.imageFor("brief")).toBeUndefined();
  });

  it("does not undo what a watch brought while it waited", async () => {
    await start();
    let held;
    api.intercept = ({ path }, response) => path === templatePath("late") && Boolean((held = response));
    const waiting = webhook.imageFor("late");
    await untilTrue(() => held);
    const stale = api.put(templatePath("late"), sidecar("late", "stale"));
    api.put(templatePath("late"), sidecar("late", "newer"));
    api.put(templatePath("marker"), sidecar("marker"));
    await cached("template", 3);
    held.end(JSON.stringify(stale));
    await waiting;
    expect(await webhook.imageFor("late")).toBe("newer");
  });

  it("is shared between concurrent pods", async () => {
    await start();
    muteWatches();
    api.put(paths.namespaces("new"), enabled);
    let release;
    const gate = new Promise((resolve) => (release = resolve));
    api.intercept = ({ path }) => path === paths.namespaces("new") && gate;
    const answers = Array.from({ length: 8 }, () => webhook.admit(pod("logger"), { namespace: "new" }));
    await untilTrue(async () => (await webhook.metric("look_ups_total")) === 8);
    release();
    for (const { patch } of await Promise.all(answers)) expect(patch).toBeDefined();
    expect(reads().filter(({ path }) => path === paths.namespaces("new"))).toHaveLength(2);
  });

  it("still suggests the nearest name, and puts no user's text in a path", async () => {
    await start();
    expect((await webhook.admit(pod("loger"))).warnings).toEqual([expect.stringMatching(/did you mean "?logger/)]);
    await webhook.admit(pod(".."));
    expect(reads().filter(({ path }) => path.endsWith("/"))).toEqual([]);
  });

  it.each([
    { how: "is refused", intercept: (response) => refuse(response, 403), says: "403" },
    { how: "gets no answer", intercept: () => true, says: "no answer within 2 s" },
  ])("that $how admits the pod even under deny, and tells everyone", async ({ intercept, says }) => {
    await start({ onError: "deny" });
    api.intercept = ({ path }, response) => path === paths.namespaces("new") && intercept(response);
    const { allowed, warnings, pod: stored } = await webhook.admit(pod("logger"), { namespace: "new" });
    expect({ allowed, warnings }).toEqual({ allowed: true, warnings: [expect.stringContaining(says)] });
    expect(stored.metadata.annotations[annotation.notInjected]).toMatch(/^InternalError: .*look up namespace new/);
    expect(await webhook.logged(/^cannot look up/)).toMatchObject({ part: "admission" });
    expect(await webhook.metric('errors_total{part="admission"}')).toBe(1);
    expect(await untilTrue(() => events()[0])).toMatchObject({ reason: "InternalError" });
  });
});

describe("Events", () => {
  it("go to the pod, or its owner or namespace while it has no name, and never come of a dry run", async () => {
    await start();
    const owner = { apiVersion: "apps/v1", kind: "ReplicaSet", name: "web-1", uid: "u" };
    expect((await webhook.admit(pod("nothing", { name: "dry" }), { dryRun: true })).warnings).toHaveLength(1);
    await webhook.admit(pod("nothing"));
    await webhook.admit(pod("nothing", { generateName: "web-1-", ownerReferences: [{ ...owner, controller: true }] }));
    await webhook.admit(pod("nothing", { generateName: "job-" }));
    await untilTrue(() => events().some(({ involvedObject }) => involvedObject.kind === "Namespace"));
    const common = { type: "Warning", reason: "UnknownName", metadata: { namespace: "shop" } };
    expect(events()).toMatchObject(
      [{ kind: "Pod", name: "web" }, owner, { kind: "Namespace", name: "shop" }].map((involvedObject) => ({
        ...common,
        involvedObject,
      })),
    );
  });

  it.each([
    { reason: "BrokenTemplate", path: templatePath("bad"), object: template("bad", "env: []\n{{ nope }}") },
    {
      reason: "BrokenConfig",
      path: paths.configMaps("shop", "bad"),
      object: configMap("bad", rules.configLabels, { bad: "name: bad\narguments: [1]\ntemplate: logger\n" }),
    },
  ])("tell of a $reason that got past validation, as do the log and a metric", async ({ reason, path, object }) => {
    await start();
    const { uid } = api.put(path, object).metadata;
    const message = expect.stringContaining("line 2");
    expect(await untilTrue(() => events()[0])).toMatchObject({
      reason,
      message,
      involvedObject: { kind: "ConfigMap", uid },
    });
    expect(await webhook.logged(/line 2/)).toMatchObject({ part: "catalog", name: "bad" });
    expect(await webhook.metric("catalog_broken")).toBe(1);
    expect((await webhook.admit(pod("bad"))).pod.metadata.annotations[annotation.notInjected]).toContain(reason);
    api.delete(path);
    await untilTrue(async () => (await webhook.metric("catalog_broken")) === 0);
  });
});
