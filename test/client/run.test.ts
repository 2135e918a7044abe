// What `pillion run` creates, and when it gives up. The clock is a number.
import { cutOf, shouldLeave, type Situation } from "../../src/client/run/course.js";
import { workflowFor } from "../../src/client/run/workflow.js";
import { workflowSpec } from "../../src/controller/workflow/spec/spec.js";

const targets = { mode: "all", selector: { labelSelectors: { app: "db" } } };

it.each([
  ["pod-failure", { deadline: "30s" }],
  ["pod-kill", {}],
])("makes a lone %s the only step", (action, timing) => {
  const object = { kind: "PodChaos", metadata: { name: "db" }, spec: { ...targets, action, duration: "30s" } };
  expect(workflowSpec.parse(workflowFor(object, "shop", "x7k2p").spec)).toEqual({
    entry: "db",
    templates: [{ name: "db", templateType: "PodChaos", ...timing, podChaos: expect.objectContaining({ action }) }],
  });
});

it("makes a fresh run of an object that was saved from the cluster, whatever the length of its name", () => {
  const annotations = { "workflow.chaos-mesh.org/abort": "true", note: "kept" };
  const name = `${"a".repeat(56)}.bbbbb-${"c".repeat(100)}`;
  const metadata = { name, uid: "1", resourceVersion: "2", labels: { team: "db" }, annotations };
  const made = workflowFor({ kind: "Workflow", metadata, spec: {}, status: { verdict: "Passed" } }, "shop", "x7k2p");
  expect(made.status).toBeUndefined();
  expect(made.metadata).toEqual({
    name: `${"a".repeat(56)}-x7k2p`,
    namespace: "shop",
    labels: { team: "db", "pillion.dev/run-of": `${"a".repeat(56)}.bbbbb` },
    annotations: { note: "kept" },
  });
});

const signal = (at: number) => ({ name: "SIGINT", at });
const silence = (reason: string) => ({ silence: { reason, message: "", at: 5000 } });

it.each([
  ["--timeout", {}, "TimedOut", 100_000, 130_000],
  ["a signal", { signals: [signal(0)] }, "Interrupted", 0, 30_000],
  ["two signals", { signals: [signal(0), signal(2000)] }, "Interrupted", 0, 2000],
  [
    "two signals, with the abort unsent",
    { signals: [signal(0), signal(2000)], isAbortStored: false },
    "Interrupted",
    0,
    3000,
  ],
  ["a silent controller", silence("NoController"), "NoController", 35_000, 35_000],
  ["a lost cluster", { ...silence("ClusterLost"), isAbortStored: false }, "ClusterLost", 35_000, 36_000],
  ["a deletion", { workflow: { metadata: { deletionTimestamp: "now" } } }, "Deleted", 0, 30_000],
])("aborts and leaves a run that never finishes, on %s", (_, fields, reason, cutAt, leftAt) => {
  const terms = { timeoutMs: 100_000, patienceMs: 30_000 };
  const seen = { now: -500, workflow: {}, isGone: false, signals: [], isAbortStored: true, ...fields } as Situation;
  do {
    seen.now += 500;
    seen.cut = cutOf(seen, terms);
  } while (!shouldLeave(seen, terms) && seen.now < 1e6);
  expect([seen.cut.reason, seen.cut.at, seen.now]).toEqual([reason, cutAt, leftAt]);
});
