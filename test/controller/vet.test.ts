import { fieldOf } from "../../src/api/schema.js";
import { resourceOf } from "../../src/controller/resources.js";
import { vet } from "../../src/controller/vet.js";
import { chaosObject } from "../support/chaos-objects.js";
import { fault, workflow } from "../support/workflow-specs.js";

const lastApplied = "kubectl.kubernetes.io/last-applied-configuration";
const vetted = (object) => vet(resourceOf(object.kind), object, { maxDurationMs: 3_600_000, maxTargets: 5 });
const refused = (object) => vetted(object).problems?.map(({ path }) => fieldOf(path));

/** As a client-side `kubectl apply` sends it. */
function applied(object, copy = JSON.stringify(object)) {
  const sent = JSON.parse(JSON.stringify(object, (_, value) => value ?? undefined));
  return { ...sent, metadata: { ...sent.metadata, annotations: { [lastApplied]: copy } } };
}

const kill = (labelSelectors, fields = {}) => ({
  action: "pod-kill",
  mode: "all",
  selector: { labelSelectors },
  ...fields,
});
const unset = kill({ app: null });

it.each([
  ["spec", chaosObject("PodChaos", unset)],
  ["spec.podChaos", chaosObject("Schedule", { schedule: "@hourly", type: "PodChaos", podChaos: unset })],
  ["spec.templates[0].podChaos", workflow(fault("a", { podChaos: unset }))],
])("refuses a label with no value that kubectl apply has dropped from %s", (start, object) => {
  expect(applied(object).spec).not.toEqual(object.spec);
  expect(refused(applied(object))).toEqual([`${start}.selector.labelSelectors.app`]);
});

it.each([
  ["a field that is null", JSON.stringify({ spec: kill({ app: "web" }, { duration: null }) })],
  ["a label that has been given a value since", JSON.stringify({ spec: unset })],
  ["another spec altogether", JSON.stringify({ spec: { mode: "most", selector: [null] } })],
  ["no JSON", "{null"],
])("takes an object whose applied copy has %s", (_, copy) => {
  const spec = kill({ app: "web" });
  expect(vetted(applied(chaosObject("PodChaos", spec), copy))).toEqual({ value: spec });
});

it("takes a workflow in which a plug-in's selector has a number beyond 2^53", () => {
  const podChaos = { action: "pod-kill", mode: "all", selectorName: "shards", selector: { shard: 2n ** 60n } };
  expect(refused(workflow(fault("a", { podChaos })))).toBeUndefined();
});
