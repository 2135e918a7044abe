import { admit, catalogOf, config, container, copyOf, names, namespace, pod, request, template } from "./support.js";

const side = (name) => template(name, `containers: [{name: ${name}, image: x}]`);
const catalog = catalogOf(side("a"), side("b"), side("c"));
const prefix = "admission-webhook.chaos-mesh.org";

describe("which pods", () => {
  it.each([
    { when: "in kube-system", space: namespace({ name: "kube-system" }), reason: "ProtectedNamespace" },
    { when: "in kube-public", space: namespace({ name: "kube-public" }), reason: "ProtectedNamespace" },
    { when: "beside the webhook", space: namespace({ name: "pillion-system" }), reason: "ProtectedNamespace" },
    {
      when: "with only generateName, and kube-system only in the request",
      subject: pod({ asks: "a", metadata: { name: undefined, generateName: "dns-" } }),
      space: namespace({ name: "kube-system" }),
      reason: "ProtectedNamespace",
    },
    {
      when: "that mirrors a static pod",
      subject: pod({ asks: "a", metadata: { annotations: { "kubernetes.io/config.mirror": "" } } }),
      reason: "MirrorPod",
    },
    { when: "in a namespace with no label", space: { metadata: { name: "shop" } }, reason: "NamespaceNotEnabled" },
    {
      when: "in a namespace that is disabled",
      space: namespace({ labels: { "admission-webhook": "disabled" } }),
      reason: "NamespaceNotEnabled",
    },
    { when: "that asks for nothing", subject: pod({ asks: "" }), reason: "NotRequested" },
    { when: "with no metadata", subject: { spec: { containers: [] } }, reason: "NotRequested" },
    {
      when: "that opts out of its namespace's request",
      subject: pod({ asks: " None " }),
      space: namespace({ annotations: { [`${prefix}/init-request`]: "a" } }),
      reason: "OptedOut",
    },
  ])("skips a pod $when", ({ subject = pod({ asks: "a" }), space, reason }) => {
    expect(admit(subject, catalog, space)).toMatchObject({ action: "skip", reason, pod: copyOf(subject) });
  });

  const annotations = { [`${prefix}/request-web`]: "b", [`${prefix}/init-request`]: "c" };
  it.each([
    { from: "the pod first", subject: pod({ asks: "a" }), gets: ["a"] },
    { from: "the namespace's annotation for that pod next", subject: pod({ asks: "" }), gets: ["b"] },
    { from: "init-request last", subject: pod({ asks: "", metadata: { name: "other" } }), gets: ["c"] },
    { from: "a list, in order, whatever its case and spaces", subject: pod({ asks: " C ,a,, c" }), gets: ["c", "a"] },
  ])("takes the request from $from", ({ subject, gets }) => {
    const outcome = admit(subject, catalog, namespace({ annotations }));
    expect(names(outcome.pod.spec.containers)).toEqual(["app", ...gets]);
  });
});

describe("names", () => {
  it("prefers a config of the namespace to a template", () => {
    const outcome = admit(pod({ asks: "a" }), catalogOf(side("a"), side("b"), config("a", "name: A\ntemplate: B")));
    expect(outcome.records).toMatchObject([{ config: "A", template: "b", containers: ["b"] }]);
  });

  it("says where it looked for a config that lives in another namespace", () => {
    const outcome = admit(pod({ asks: "mine" }), catalogOf(side("a"), config("mine", { template: "a" }, "other")));
    expect(outcome).toMatchObject({ action: "unmet", reason: "UnknownName", unknown: "mine" });
    expect(outcome.message).toMatch(/config in namespace shop .* template in pillion-system/);
    expect(outcome.pod.metadata.annotations["pillion.dev/not-injected"]).toBe(`UnknownName: ${outcome.message}`);
  });

  it("suggests the nearest name", () => {
    expect(admit(pod({ asks: "loger" }), catalogOf(side("logger"))).remedy).toBe("did you mean logger?");
  });

  it.each(["constructor", "__proto__", "tostring"])("does not find %s on a prototype", (asks) => {
    expect(admit(pod({ asks }), catalog).reason).toBe("UnknownName");
  });

  it("meets a request whole or not at all", () => {
    const subject = pod({ asks: "a,nothing" });
    expect(admit(subject, catalog).pod.spec).toEqual(subject.spec);
  });

  it("refuses a name that two ConfigMaps define, in whichever order they came", () => {
    const twins = [config("one", "name: db\ntemplate: a"), config("two", "name: DB\ntemplate: b")];
    for (const order of [twins, twins.toReversed()]) {
      expect(admit(pod({ asks: "db" }), catalogOf(side("a"), side("b"), ...order)).message).toMatch(/one and two/);
    }
  });

  it("keeps the reason short enough for an annotation", () => {
    const { pod: stored } = admit(pod({ asks: "x".repeat(100_000) }), catalog);
    expect(stored.metadata.annotations["pillion.dev/not-injected"].length).toBeLessThan(1025);
  });
});

describe("a config's selector", () => {
  const subject = pod({
    asks: "db",
    metadata: { labels: { app: "db", tier: "1" }, annotations: { team: "red" } },
    spec: { nodeSelector: { disk: "ssd" }, serviceAccountName: "db" },
  });
  const outcomeFor = (selector) => admit(subject, catalogOf(side("a"), config("db", { template: "a", selector })));
  const expression = (operator, key, ...values) => [{ key, operator, values }];

  it.each([
    ["namespaces", ["shop"], ["other"]],
    ["namespaces", ["!other"], ["!shop"]],
    ["labelSelectors", { app: "db", tier: 1 }, { app: "db", tier: 2 }],
    ["expressionSelectors", expression("In", "app", "db"), expression("In", "none", "db")],
    ["expressionSelectors", expression("NotIn", "none", "db"), expression("NotIn", "app", "db")],
    ["expressionSelectors", expression("Exists", "app"), expression("Exists", "constructor")],
    ["expressionSelectors", expression("DoesNotExist", "none"), expression("DoesNotExist", "app")],
    ["annotationSelectors", { team: "red" }, { team: "blue" }],
    ["fieldSelectors", { "spec.serviceAccountName": "db" }, { "metadata.name": "other" }],
    ["podPhaseSelectors", ["Pending"], ["Running"]],
    ["nodes", [], ["node-1"]],
    ["nodeSelectors", { disk: "ssd" }, { disk: "hdd" }],
    ["pods", { shop: ["web"] }, { other: ["web"] }],
  ])("goes by %s", (field, matching, other) => {
    expect(outcomeFor({ [field]: matching }).action).toBe("inject");
    expect(outcomeFor({ [field]: other })).toMatchObject({
      reason: "NotSelected",
      message: expect.stringContaining(field),
    });
  });

  it("leaves out only the config that does not select the pod, and says so", () => {
    const picky = config("db", { template: "a", selector: { labelSelectors: { app: "db" } } });
    const outcome = admit(pod({ asks: "db,b" }), catalogOf(side("a"), side("b"), picky));
    expect(names(outcome.pod.spec.containers)).toEqual(["app", "b"]);
    expect(outcome.warnings).toEqual([expect.stringContaining("config db")]);
  });
});

describe("arguments", () => {
  const echo = template(
    "echo",
    "containers: [{name: s, image: '{{.Image}}', args: ['{{.A}}', '{{.B}}', '{{.Namespace}}']}]",
  );
  const withConfig = (text, args) =>
    admit(pod({ asks: "c", args }), catalogOf(echo, config("c", `name: c\ntemplate: echo\n${text}`)));

  it("come from the pod only where the config leaves them open", () => {
    const outcome = withConfig("arguments: {A: config}", { A: "pod", B: "pod" });
    expect(container(outcome.pod, "s").args).toEqual(["config", "pod", "shop"]);
    expect(outcome.warnings).toEqual(["annotation args.pillion.dev/A is ignored: config c sets that argument"]);
  });

  it.each(["1.10", "0644", "yes", "1e3", "12345678901234567890", "2001-01-01"])("keep %s as it was written", (text) => {
    expect(container(withConfig(`arguments: {A: ${text}, B: }`).pod, "s").args).toEqual([text, "", "shop"]);
  });

  it("cannot let a pod choose the image or the namespace", () => {
    const outcome = withConfig("arguments: {A: a, B: b}", { Image: "mine", Namespace: "other", Pod: "x" });
    expect(container(outcome.pod, "s")).toMatchObject({ image: "pillion:test", args: ["a", "b", "shop"] });
    expect(outcome.warnings).toHaveLength(3);
  });

  it("are an error when missing, with the line and the remedy", () => {
    expect(withConfig("arguments: {A: a}")).toMatchObject({
      reason: "MissingArgument",
      message:
        'template echo, line 1: no argument "B"; set it in the injection config, or annotate the pod with args.pillion.dev/B',
    });
  });

  it("draw a warning when misspelt", () => {
    const outcome = admit(
      pod({ args: { Levle: "debug" } }),
      catalogOf(template("t", 'labels: {l: {{ .Level | default "info" }}}')),
    );
    expect(outcome.warnings).toEqual([expect.stringContaining("did you mean Level?")]);
  });

  it("do not leak from one pod to the next through the cache", () => {
    const shared = catalogOf(echo, template("name", "labels: {owner: {{ .Pod.metadata.name }}}"));
    for (const value of ["one", "two", "one"]) {
      const subject = pod({ asks: "echo,name", args: { A: value, B: "b" }, metadata: { name: value } });
      const { pod: stored } = admit(subject, shared, namespace({ name: `ns-${value}` }));
      expect([container(stored, "s").args, stored.metadata.labels]).toEqual([
        [value, "b", `ns-${value}`],
        { owner: value },
      ]);
    }
  });
});

describe("the catalog", () => {
  it("follows an edit, an unlabelling and a deletion", () => {
    const live = catalogOf(side("a"), config("c", { template: "a" }));
    const outcome = () => admit(pod({ asks: "c" }), live);
    const before = outcome().records[0].hash;
    live.put(template("a", "containers: [{name: edited, image: x}]"));
    expect(outcome().records).toMatchObject([{ containers: ["edited"], hash: expect.not.stringMatching(before) }]);
    live.put({ ...side("a"), metadata: { name: "a", namespace: "pillion-system" } });
    expect(outcome()).toMatchObject({ reason: "UnknownName", unknown: "a" });
    live.remove("shop", "c");
    expect(outcome()).toMatchObject({ reason: "UnknownName", unknown: "c" });
  });

  it("takes no template from another namespace, and loses none to a namesake there", () => {
    const foreign = { ...side("b"), metadata: { ...side("a").metadata, namespace: "shop" } };
    expect(admit(pod({ asks: "a" }), catalogOf(foreign)).reason).toBe("UnknownName");
    expect(admit(pod({ asks: "a" }), catalogOf(side("a"), foreign)).records[0].containers).toEqual(["a"]);
  });

  it("serves other templates beside a broken one, and never its older version", () => {
    const mixed = catalogOf(side("a"), side("b"), template("b", "contianers: []"));
    expect(admit(pod({ asks: "a" }), mixed).action).toBe("inject");
    expect(admit(pod({ asks: "b" }), mixed)).toMatchObject({
      reason: "BrokenTemplate",
      message: expect.stringContaining("did you mean containers?"),
    });
    expect(mixed.counts()).toEqual({ templates: 2, configs: 0, broken: 1 });
  });

  it("does not fall back on a template when the config of that name is broken", () => {
    expect(admit(pod({ asks: "a" }), catalogOf(side("a"), config("a", "name: a\ntemplate: [a"))).reason).toBe(
      "BrokenConfig",
    );
  });

  it.each([
    "apiVersion: webhook.config.cert-manager.io/v1alpha1\nkind: WebhookConfiguration\nsecurePort: 10250",
    "name: hooks\nport: 443",
    "policy: enabled\ntemplate: |\n  name: {{ x }}",
    "not: [yaml",
    "",
  ])("passes quietly over other software's %j", (text) => {
    const shared = catalogOf();
    shared.put(config("theirs", text));
    expect(shared.errors()).toEqual([]);
    expect(shared.counts().configs).toBe(0);
  });
});

it("marks an injected pod in the format that earlier releases stored", () => {
  expect(admit(pod({ asks: "a" }), catalog).pod.metadata.annotations).toEqual({
    [request]: "a",
    [`${prefix}/status`]: "injected",
    "pillion.dev/injected": '[{"template":"a","hash":"bad9dd270f961517","containers":["a"]}]',
  });
});
