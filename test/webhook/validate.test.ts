import { config, configMap, folderOf, rules, serveFiles, sidecar, template } from "../support/webhook.js";

let webhook;
beforeAll(async () => void (webhook = await serveFiles([folderOf(sidecar("logger"))])));

const broken = template("broken", "containers:\n- name: a\n  image: {{ nope }}\n");
const withMetadata = (object, metadata) => ({ ...object, metadata: { ...object.metadata, ...metadata } });
const update = (oldObject) => ({ operation: "UPDATE", oldObject });
const unlabelled = withMetadata(broken, { labels: {} });
const badConfig = configMap("db", rules.configLabels, { db: "name: db\ntemplate: logger\narguments: [1]\n" });

it.each([
  { what: "a broken template", object: broken, says: /template broken, line 3: .*nope/ },
  { what: "a misspelt key", object: template("typo", "env: []\ncontainres: []\n"), says: /line 2: .*containers/ },
  { what: "a broken config", object: badConfig, fields: { namespace: "shop" }, says: /line 3/ },
  { what: "an edit that breaks a template", object: broken, fields: update(sidecar("broken")), says: /line 3/ },
  { what: "an edit that leaves it broken", object: broken, fields: update(template("broken", "{{")), says: /line 3/ },
  { what: "labelling a broken template", object: broken, fields: update(unlabelled), says: /line 3/ },
])("refuses $what with its line", async ({ object, fields, says }) => {
  const status = { code: 422, message: expect.stringMatching(says) };
  expect(await webhook.validate(object, fields)).toMatchObject({ allowed: false, status });
});

it.each([
  { what: "a sound template", object: sidecar("sound") },
  { what: "mending a template", object: sidecar("broken"), fields: update(broken) },
  {
    what: "deleting a broken template",
    object: broken,
    fields: { operation: "DELETE", object: null, oldObject: broken },
  },
  { what: "unlabelling it", object: unlabelled, fields: update(broken) },
  { what: "removing its finalizer", object: broken, fields: update(withMetadata(broken, { finalizers: ["a/b"] })) },
  { what: "a template's label in another namespace", object: broken, fields: { namespace: "shop" } },
  { what: "other software's ConfigMap", object: configMap("theirs", rules.configLabels, { "config.yaml": "port: 1" }) },
  { what: "a ConfigMap with no data", object: { kind: "ConfigMap", metadata: { labels: rules.configLabels } } },
  { what: "what the API server will refuse for its size", object: template("big", "{{".padEnd(2 << 20)) },
  { what: "another kind", object: { ...broken, kind: "Secret" } },
])("allows $what", async ({ object, fields }) => {
  expect(await webhook.validate(object, fields)).toMatchObject({ allowed: true });
});

it("only warns of a config whose template may be applied next", async () => {
  const answer = await webhook.validate(config("db", "later"), { namespace: "shop" });
  expect(answer).toMatchObject({ allowed: true, warnings: [expect.stringContaining("later")] });
});

it("changes nothing that is served", async () => {
  await webhook.validate(sidecar("logger", "second"));
  expect(await webhook.imageFor("logger")).toBe("first");
});
