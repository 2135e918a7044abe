import { annotation } from "../../src/api/names.js";
import { config, folderOf, pod, review, serveFiles, sidecar, template } from "../support/webhook.js";

const folder = folderOf(
  sidecar("logger"),
  template("needy", "containers:\n- name: needy\n  image: {{.Tag}}\n"),
  config("tagged", "needy", { Tag: "v2" }),
  template("misspelt", "containres: []\n"),
  template("runaway", "env:\n{{range 1000000}}{{range 1000000}}- {name: A}\n{{end}}{{end}}"),
);
let webhook;
beforeAll(async () => void (webhook = await serveFiles([folder])));

it.each(["admission.k8s.io/v1", "admission.k8s.io/v1beta1"])("answers %s in kind", async (apiVersion) => {
  const sent = review(pod("logger"), { uid: 'a "quoted" uid' }, apiVersion);
  const { status, headers, body } = await webhook.call("/inject-v1-pod", JSON.stringify(sent));
  expect([status, headers["content-type"]]).toEqual([200, "application/json"]);
  expect(JSON.parse(body)).toEqual({
    apiVersion,
    kind: "AdmissionReview",
    response: { uid: sent.request.uid, allowed: true, patchType: "JSONPatch", patch: expect.any(String) },
  });
});

it("injects through a config, and logs and counts it", async () => {
  const before = await webhook.metric('pods_total{action="inject",reason="Injected"}');
  expect(await webhook.imageFor("tagged")).toBe("v2");
  expect(webhook.logs.at(-1)).toMatchObject({ msg: "injected", namespace: "shop", name: "web", templates: "needy" });
  expect(await webhook.metric('pods_total{action="inject",reason="Injected"}')).toBe(before + 1);
});

it("injects a pod that has only generateName", async () => {
  const { pod: stored } = await webhook.admit(pod("logger", { generateName: "web-" }));
  expect(stored.metadata.annotations[annotation.status]).toBe("injected");
});

it("keeps text that is not ASCII whole in the patch", async () => {
  const asking = pod("needy");
  asking.metadata.annotations["args.pillion.dev/Tag"] = "größe-🐘";
  expect((await webhook.admit(asking)).pod.spec.containers[1].image).toBe("größe-🐘");
});

const finalized = pod("logger", { name: "web", finalizers: ["example.com/hold"] });

it.each([
  {
    what: "an UPDATE that removes a finalizer",
    fields: { operation: "UPDATE", oldObject: finalized },
    reason: "NotCreate",
  },
  { what: "a DELETE", fields: { operation: "DELETE", object: null, oldObject: finalized }, reason: "NotCreate" },
  { what: "a subresource", fields: { subResource: "ephemeralcontainers" }, reason: "Subresource" },
  { what: "another kind", fields: { kind: { group: "apps", kind: "Deployment" } }, reason: "NotAPod" },
  { what: "another group's Pod", fields: { kind: { group: "example.com", kind: "Pod" } }, reason: "NotAPod" },
  {
    what: "generateName, with kube-system only in the request",
    fields: { namespace: "kube-system", object: pod("logger", { generateName: "dns-" }) },
    reason: "ProtectedNamespace",
  },
  { what: "a pod that asks for nothing", fields: { object: pod() }, reason: "NotRequested" },
  {
    what: "a pod with null for its fields",
    fields: { object: { metadata: null, spec: { containers: null } } },
    reason: "NotRequested",
  },
])("allows $what with no patch", async ({ fields, reason }) => {
  expect(await webhook.admit(pod("logger"), fields)).toEqual({
    uid: expect.any(String),
    allowed: true,
    pod: pod("logger"),
  });
  expect(webhook.logs.at(-1)).toMatchObject({ reason });
});

describe.each([
  { request: "nothing", reason: "UnknownName", says: "nothing" },
  { request: "needy", reason: "MissingArgument", says: '"Tag"' },
  { request: "misspelt", reason: "BrokenTemplate", says: "containres" },
  { request: "runaway", reason: expect.stringMatching(/^(RenderFailed|BrokenTemplate)$/), says: "runaway" },
])("a request for $request", ({ request, reason, says }) => {
  it("is admitted with a warning and an annotation, and other templates still serve", async () => {
    const { allowed, warnings, pod: stored } = await webhook.admit(pod(request));
    expect({ allowed, warnings }).toEqual({ allowed: true, warnings: [expect.stringContaining(says)] });
    expect(stored.spec).toEqual(pod().spec);
    expect(stored.metadata.annotations[annotation.notInjected].split(":")[0]).toEqual(reason);
    expect(await webhook.imageFor("logger")).toBe("first");
  });

  it("is refused under deny", async () => {
    const answer = await (await serveFiles([folder], { onError: "deny" })).admit(pod(request));
    expect(answer).toMatchObject({ allowed: false, status: { code: 403, message: expect.stringContaining(says) } });
    expect(answer.patch).toBeUndefined();
  });
});

const fault = new TypeError("our\nfault");
const loop: Record<string, unknown> = {};
loop.value = loop;

it.each([
  {
    how: "throws",
    decide: () => {
      throw fault;
    },
  },
  { how: "rejects", decide: () => Promise.reject(fault) },
  { how: "gives a patch that cannot be written", decide: () => ({ action: "inject", patch: [loop], records: [] }) },
])("admits the pod even under deny when our own code $how", async ({ decide }) => {
  const faulty = await serveFiles([folder], { onError: "deny" }, (all) => ({
    ...all,
    source: { ...all.source, decide },
  }));
  const { allowed, warnings, pod: stored } = await faulty.admit(pod("logger"));
  expect({ allowed, warnings }).toEqual({
    allowed: true,
    warnings: [expect.stringMatching(/^[^\n]*internal error[^\n]*$/)],
  });
  expect(stored.spec).toEqual(pod().spec);
  expect(faulty.logs).toContainEqual(expect.objectContaining({ part: "admission", stack: expect.any(String) }));
  expect(await faulty.metric('errors_total{part="admission"}')).toBe(1);
});

it("takes no label value from a request", async () => {
  await webhook.admit(pod("zebra", { name: "zebra" }), { namespace: "zebra" });
  await webhook.admit(pod(), { operation: "zebra" });
  await webhook.call("/zebra");
  const { body } = await webhook.call("/metrics");
  expect(body).toContain('pillion_webhook_review_duration_seconds_count{path="/inject-v1-pod"}');
  expect(body).not.toContain("zebra");
});
