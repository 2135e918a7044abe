import fc from "fast-check";
import { explainExisting } from "../../src/injection/explain.js";
import { standingOf } from "../../src/injection/standing.js";
import {
  admit,
  catalogOf,
  config,
  container,
  copyOf,
  dbArguments,
  names,
  namespace,
  pod,
  request,
  settings,
  shippedTemplate,
  template,
  withVolume,
} from "./support.js";

const db = config("db", { template: "chaosfs-sidecar", arguments: dbArguments });
const catalog = catalogOf(shippedTemplate("chaosfs-sidecar"), shippedTemplate("log-shipper"), db);
const ownHook = { postStart: { exec: { command: ["/register"] } } };
const original = pod({ asks: "db,log-shipper", ...withVolume, app: { ...withVolume.app, lifecycle: ownHook } });
const first = admit(original, catalog).pod;

function changed(subject, change) {
  const copy = copyOf(subject);
  change(copy);
  return copy;
}
const unmarked = (subject) =>
  changed(subject, ({ metadata }) => (metadata.annotations = { [request]: metadata.annotations[request] }));

describe("a pod that is sent again", () => {
  it.each([
    ["as it is", () => {}],
    [
      "with defaults filled in",
      ({ spec }) =>
        spec.containers.forEach((each) => Object.assign(each, { terminationMessagePath: "/dev/termination-log" })),
    ],
    ["with a foreign container added", ({ spec }) => spec.containers.unshift({ name: "mesh", image: "proxy" })],
    ["with its images rewritten", ({ spec }) => spec.containers.forEach((each) => (each.image = "mirror/sha256"))],
  ])("%s gets no patch", (_, change) => {
    expect(admit(changed(first, change), catalog)).toMatchObject({ action: "skip", reason: "AlreadyInjected" });
  });

  it("without the marker gets only the marker", () => {
    expect(admit(unmarked(first), catalog).pod).toEqual(first);
  });

  it("without the marker and with another tag of the image keeps its one sidecar", () => {
    const older = changed(unmarked(first), (copy) => (container(copy, "chaosfs").image = "mirror/pillion:0.0.1"));
    expect(admit(older, catalog).pod.spec).toEqual(older.spec);
  });

  it("with the marker alone gets the sidecar", () => {
    expect(admit({ ...original, metadata: first.metadata }, catalog).pod).toEqual(first);
  });

  it("with one container gone gets that one back", () => {
    const stored = admit(
      changed(first, ({ spec }) => spec.containers.shift()),
      catalog,
    ).pod;
    expect(stored.spec).toEqual(first.spec);
  });

  it("after its template is gone keeps its sidecar", () => {
    expect(admit(first, catalogOf()).reason).toBe("AlreadyInjected");
  });

  it("loses a marker that is false, and a reason that is past", () => {
    const unmet = admit({ ...original, metadata: first.metadata }, catalogOf()).pod;
    expect(Object.keys(unmet.metadata.annotations).filter((key) => /status|injected|agents/.test(key))).toEqual([
      "pillion.dev/not-injected",
    ]);
    expect(admit(unmet, catalog).pod).toEqual(first);
  });

  it.each(["{", "null", "[1]", '[{"template":"log-shipper","hash":"","containers":[],"config":5}]'])(
    "with the record %s is injected",
    (text) => {
      const subject = changed(original, ({ metadata }) => (metadata.annotations["pillion.dev/injected"] = text));
      expect(admit(subject, catalog).pod.spec).toEqual(first.spec);
    },
  );

  it("is not rendered a second time by a template that reads the pod", () => {
    const text =
      "containers: [{name: s, image: x, args: ['{{ len .Pod.spec.containers }}']}]\nenv: [{name: N{{ len .Pod.spec.containers }}}]";
    const counting = catalogOf(template("t", text));
    const once = admit(pod(), counting).pod;
    expect(admit(unmarked(once), counting).pod).toEqual(once);
  });
});

describe("the standing of a pod that exists", () => {
  const edited = config("db", { template: "chaosfs-sidecar", arguments: { ...dbArguments, DataPath: "/srv/x" } });
  const templates = [shippedTemplate("chaosfs-sidecar"), shippedTemplate("log-shipper")];
  it.each([
    ["injected", first, catalog, /up to date/],
    ["outdated", first, catalogOf(...templates, edited), /config db was edited/],
    [
      "outdated",
      first,
      catalogOf(...templates, db, template("log-shipper", side())),
      /template log-shipper was edited/,
    ],
    ["outdated", first, catalogOf(), /removed/],
    ["missing", original, catalog, /webhook was down/],
    ["missing", admit(original, catalogOf()).pod, catalog, /UnknownName/],
    ["missing", original, catalogOf(), /is neither/],
    ["skipped", pod({ asks: "" }), catalog, /asks for/],
  ])("is %s (%#)", (state, subject, now, message) => {
    expect(standingOf(subject, namespace(), now, settings)).toMatchObject({
      state,
      message: expect.stringMatching(message),
    });
  });

  it("puts no semicolon after a suggestion", () => {
    const subject = pod({ asks: "log-shiper", spec: { ephemeralContainers: [{ name: "pillion-agent-1" }] } });
    subject.status = { ephemeralContainerStatuses: [{ name: "pillion-agent-1", state: { running: {} } }] };
    const facts = [subject, namespace(), catalog, settings];
    expect(explainExisting(...facts).remedy).toBe(
      "did you mean log-shipper? (then delete the pod, so that it is created again)",
    );
    expect(standingOf(...facts).message).toMatch(/did you mean log-shipper\? \(pillion-agent-1 was attached .*\)$/);
  });

  function side() {
    return "containers: [{name: s, image: x}]";
  }
});

describe("for any pod and any templates", () => {
  const some = (item, key) => fc.uniqueArray(item, { selector: (value) => value[key], maxLength: 3 });
  const partial = (fields, requiredKeys = []) => fc.record(fields, { requiredKeys, noNullPrototype: true });
  const word = fc.constantFrom("a", "b", "c", "d");
  const map = fc.dictionary(fc.constantFrom("a", "x.example/b", "c"), word, { noNullPrototype: true });
  const env = some(partial({ name: word, value: word }, ["name"]), "name");
  const volumeMounts = some(
    partial({ name: word, mountPath: word.map((name) => `/${name}`) }, ["name", "mountPath"]),
    "mountPath",
  );
  const containers = (prefix, extra = {}) =>
    some(
      partial({ name: word.map((name) => prefix + name), image: word, env, volumeMounts, ...extra }, ["name", "image"]),
      "name",
    );
  const command = word.map((name) => [`/${name}/hook.sh`]);
  const shared = {
    hostAliases: some(
      partial({ ip: fc.constantFrom("::1", "127.0.0.1"), hostnames: fc.uniqueArray(word) }, ["ip"]),
      "ip",
    ),
    imagePullSecrets: some(partial({ name: word }, ["name"]), "name"),
  };
  const future = fc.constant({ newer: [{ than: "ours" }] });

  const sidecars = (prefix) =>
    partial({
      ...shared,
      containers: containers(`${prefix}-`),
      initContainers: containers(`${prefix}-init-`),
      initPlacement: fc.constantFrom("first", "last"),
      volumes: some(partial({ name: word.map((name) => `${prefix}-${name}`) }, ["name"]), "name"),
      volumeMounts: volumeMounts.map((mounts) =>
        mounts.map((each) => ({ ...each, mountPath: `/${prefix}${each.mountPath}` })),
      ),
      env,
      labels: map.map((labels) => Object.fromEntries(Object.keys(labels).map((key) => [key, "t"]))),
      postStart: command.map((words) => ({ app: { command: words } })),
      containerPatches: env.map((variables) => ({ app: { env: variables } })),
    });
  const hook = command.map((words) => ({ postStart: { exec: { command: words } } }));
  const pods = fc
    .tuple(
      partial({ labels: map, annotations: map }),
      partial({ ...shared, initContainers: containers("init-"), shareProcessNamespace: fc.boolean(), future }),
      containers("own-", { lifecycle: hook, future }),
      partial({ env, volumeMounts, lifecycle: hook }),
    )
    .map(([metadata, spec, others, app]) => {
      const volumes = [..."abcd"].map((name) => ({ name }));
      return pod({
        asks: "p,q",
        metadata,
        spec: { ...spec, volumes, containers: [...others, { name: "app", image: "i", ...app }] },
      });
    });

  /** Everything in `before` is in `after`, and lists keep their order. */
  function holds(after, before) {
    if (typeof before !== "object") return after === before;
    if (!Array.isArray(before))
      return Object.entries(before).every(([key, value]) => after?.[key] !== undefined && holds(after[key], value));
    let next = 0;
    return before.every(
      (item) => (next = after.findIndex((other, index) => index >= next && holds(other, item)) + 1) > 0,
    );
  }

  it("a pod gets the same answer whichever pods came before it", () => {
    fc.assert(
      fc.property(pods, pods, sidecars("p"), sidecars("q"), (one, two, p, q) => {
        const fresh = () => catalogOf(template("p", JSON.stringify(p)), template("q", JSON.stringify(q)));
        const shared = fresh();
        // Each differs from the first in one part only.
        const apps = Object.entries(two.spec.containers.at(-1)).map(([key, value]) => ({
          containers: one.spec.containers.map((each) => (each.name === "app" ? { ...each, [key]: value } : each)),
        }));
        const specs = [{}, ...apps, ...Object.entries(two.spec).map(([key, value]) => ({ [key]: value }))];
        const subjects = [
          ...specs.map((spec) => ({ ...one, spec: { ...one.spec, ...spec } })),
          { ...one, metadata: two.metadata },
        ];
        for (const subject of subjects) expect(admit(subject, shared)).toEqual(admit(subject, fresh()));
      }),
      { numRuns: 25 },
    );
  });

  it("the patch applies, the pod loses nothing, and a second pass changes nothing", () => {
    fc.assert(
      fc.property(pods, sidecars("p"), sidecars("q"), (subject, p, q) => {
        const both = catalogOf(template("p", JSON.stringify(p)), template("q", JSON.stringify(q)));
        const once = admit(subject, both);
        expect(once.message).toBeUndefined();
        expect(holds(once.pod, subject)).toBe(true);
        const added = [p, q].flatMap((each) => names(each.containers));
        expect(names(once.pod.spec.containers).sort()).toEqual([...names(subject.spec.containers), ...added].sort());
        expect(admit(once.pod, both).pod).toEqual(once.pod);
        expect(admit(unmarked(once.pod), both).pod.spec).toEqual(once.pod.spec);
      }),
      { numRuns: 300 },
    );
  });
});
