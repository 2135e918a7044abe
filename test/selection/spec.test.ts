import { z } from "zod";
import { check, describeProblems } from "../../src/api/schema.js";
import { selectorSpec } from "../../src/selection/common/selector-object.js";
import { reachOf, selectionSpec } from "../../src/selection/common/spec.js";

const refusalOf = (schema, spec) => describeProblems(check(schema, spec, "spec").problems ?? []);
const schema = selectionSpec({ action: z.string().optional() });
const refusal = (spec) => refusalOf(schema, { mode: "one", selector: {}, ...spec });
const expression = (fields) => ({ expressionSelectors: [{ key: "tier", ...fields }] });

it.each([
  { mode: "one", value: "" },
  { mode: "one", value: "1" },
  { mode: "all", value: "100" },
  { mode: "fixed", value: "3" },
  { mode: "fixed", value: 3 },
  { mode: "fixed-percent", value: "100" },
  { mode: "random-max-percent", value: 1 },
  { selector: { namespaces: null, labelSelectors: { "example.com/tier": "" } } },
  { selector: { annotationSelectors: { "Example.com/note": "any text, at all" } } },
  { selector: { podPhaseSelectors: ["Running", "Succeeded", "!Failed"] } },
  { selector: expression({ operator: "Exists", values: [] }) },
  { selectorName: "mine", selector: { labelSelector: 1, pods: ["its own meaning"] } },
])("accepts %j", (spec) => {
  expect(refusal(spec)).toBe("");
});

it.each([
  [{ mode: "fixed-percent", value: "101" }, 'spec.value: cannot be "101" with mode fixed-percent'],
  [{ mode: "random-max-percent", value: 101 }, "spec.value: cannot be 101"],
  [{ mode: "fixed-percent", value: "0" }, "from 1 to 100"],
  [{ mode: "fixed-percent", value: "50%" }, "no % sign"],
  [{ mode: "fixed", value: "1.5" }, "spec.value: cannot be"],
  [{ mode: "fixed", value: 1.5 }, "spec.value: must be a whole number"],
  [{ mode: "fixed", value: "1e3" }, "spec.value: cannot be"],
  [{ mode: "fixed", value: -1 }, "from 1 up"],
  [{ mode: "fixed", value: true }, "spec.value: must be a whole number"],
  [{ mode: "fixed" }, "spec.value: is required with mode fixed"],
  [{ mode: "all", value: "50" }, "spec.value: has no effect with mode all"],
  [{ mode: "one", value: "web-0" }, "spec.value: has no effect with mode one"],
  [{ mode: "fixed-precent", value: "5" }, "did you mean fixed-percent?"],
  [{ selectr: {} }, "spec.selectr: is not a known field; did you mean selector?"],
  [{ selector: undefined }, "spec.selector: is required"],
  [{ containerNames: ["App"] }, 'spec.containerNames[0]: "App" is not a container\'s name'],
  [{ selectorName: "" }, 'spec.selectorName: "" is not a name'],
  [{ selectorName: "mine", selector: { namespaces: "shop" } }, "spec.selector.namespaces: must be a list"],
  [{ selectorName: "mine", selector: { pods: { "*": [] } } }, "is not a namespace's name"],
])("refuses %j", (spec, says) => {
  expect(refusal(spec)).toContain(says);
});

it.each([
  [{ labelSelector: { app: "db" } }, "spec.selector.labelSelector: is not a known field; did you mean labelSelectors?"],
  [{ labelSelectors: { app: 1 } }, "spec.selector.labelSelectors.app: must be text, not 1; put it in quotes"],
  [{ labelSelectors: { app: null } }, "spec.selector.labelSelectors.app: has no value"],
  [{ labelSelectors: { app: "db*" } }, '"db*" is not a label\'s value'],
  [{ labelSelectors: { "a b": "db" } }, '"a b" is not a label\'s key'],
  [{ nodeSelectors: { "a/b/c": "x" } }, "is not a label's key"],
  [{ annotationSelectors: { "": "x" } }, "is not an annotation's key"],
  [{ namespaces: ["!shop"] }, "only podPhaseSelectors can rule out with !"],
  [{ nodes: ["!one"] }, "only podPhaseSelectors can rule out with !"],
  [{ pods: { shop: [] } }, "spec.selector.pods.shop: is empty"],
  [{ pods: { shop: ["db/app"] } }, "spec.selector.pods.shop[0]"],
  [expression({ operator: "in", values: ["a"] }), "expressionSelectors[0].operator"],
  [expression({ operator: "NotIn" }), "expressionSelectors[0].values: needs at least one for NotIn"],
  [expression({ operator: "Exists", values: ["a"] }), "expressionSelectors[0].values: has no use with Exists"],
  [{ fieldSelectors: { "spec.nodename": "one" } }, "did you mean spec.nodeName?"],
  [{ fieldSelectors: { "spec.priority": "0" } }, "is not a field that selects pods; use one of metadata.name"],
  [{ podPhaseSelectors: ["running"] }, "did you mean Running?"],
  [{ podPhaseSelectors: ["Succeeded"] }, "spec.selector.podPhaseSelectors: leaves no pod"],
  [{ podPhaseSelectors: ["!Running"] }, "name Running or Pending"],
  [{ podPhaseSelectors: 3 }, "spec.selector.podPhaseSelectors: must be a list"],
])("refuses the selector %j", (selector, says) => {
  expect(refusal({ selector })).toContain(says);
});

it.each([
  [{}, ["own"]],
  [{ namespaces: [], pods: {} }, ["own"]],
  [{ namespaces: ["a", "b", "a"] }, ["a", "b"]],
  [{ pods: { b: ["db"] } }, ["b"]],
  [{ namespaces: ["a"], pods: { b: ["db"] } }, ["a", "b"]],
  [{ pods: ["db"], fieldSelectors: { "metadata.namespace": "b" } }, ["own"]],
])("the selector %j reaches %j", (selector, reach) => {
  expect(reachOf({ selector }, "own")).toEqual(reach);
});

it.each([
  [{ serviceName: "leader.tools:50051" }, /^$/],
  [{ serviceName: "leader.tools:grpc" }, /^$/],
  [{ localPath: "/run/selectors/leader.sock" }, /^$/],
  [{}, /set exactly one/],
  [{ serviceName: "leader.tools:1", localPath: "/a" }, /set exactly one/],
  [{ serviceName: "leader" }, /^spec.serviceName: must have the form NAME.NAMESPACE:PORT/],
  [{ serviceName: "leader.tools:65536" }, /^spec.serviceName/],
  [{ serviceName: "www.example.com:443" }, /^spec.serviceName/],
  [{ localPath: "leader.sock" }, /^spec.localPath: must be an absolute path/],
  [{ localPath: `/${"a".repeat(107)}` }, /^spec.localPath/],
  [{ localPath: "/a", type: "pods" }, /did you mean pod\?/],
])("a Selector with %j gets %s", (spec, says) => {
  expect(refusalOf(selectorSpec, { type: "pod", ...spec })).toMatch(says);
});
