// What a kubelet reports, with the clock passed in. The cluster tests have real pods.
import { jest } from "@jest/globals";
import { concludeTask } from "../../../src/controller/workflow/task/branches.js";
import { judgeTask } from "../../../src/controller/workflow/task/judge.js";
import { ApiError } from "../../../src/kube/errors.js";
import { branching } from "../../support/workflow-specs.js";

const task = { container: { name: "main", image: "shop:9" } };
const metadata = { name: "p", namespace: "shop", creationTimestamp: new Date(0).toISOString() };
const podIn = (state, status = {}, more = {}) => ({
  metadata: { ...metadata, ...more },
  status: { containerStatuses: [{ name: "main", state }], ...status },
});
const waiting = (reason, message = "") => podIn({ waiting: { reason, message } });
const exited = (exitCode, fields = {}) => ({ terminated: { exitCode, ...fields } });
const failed = (reason, words) => ({ state: "failed", reason, message: expect.stringContaining(words) });

it.each([
  ["runs", podIn({ running: {} }), { state: "running" }],
  ["has failed by itself", podIn(exited(7), { phase: "Failed" }), { state: "done", exitCode: 7 }],
  [
    "is kept alive by a sidecar",
    {
      metadata,
      status: {
        phase: "Running",
        containerStatuses: [
          { name: "mesh", state: { running: {} } },
          { name: "main", state: exited(0) },
        ],
      },
    },
    { state: "done", exitCode: 0 },
  ],
  ["was killed", podIn(exited(137), { phase: "Failed" }, { deletionTimestamp: "now" }), failed("TaskLost", "deleted")],
  ["was evicted", podIn(exited(137), { phase: "Failed", reason: "Evicted" }), failed("TaskLost", "Evicted")],
  [
    "lacks its command",
    podIn(exited(128, { reason: "StartError", message: "no sh" })),
    failed("TaskCannotStart", "no sh"),
  ],
  ["has no such image", waiting("ErrImagePull", "shop:9: not found"), failed("TaskImageMissing", "image shop:9")],
  ["has a bad image name", waiting("InvalidImageName"), failed("TaskImageMissing", "InvalidImageName")],
])("judges at once a pod that %s", (_, pod, judgement) => expect(judgeTask(pod, task, 1)).toEqual(judgement));

const unplaced = { type: "PodScheduled", status: "False", message: "Insufficient cpu" };

it.each([
  [waiting("ImagePullBackOff", "timeout"), 20_000, failed("TaskImageMissing", "timeout")],
  [waiting("CreateContainerConfigError", 'secret "k" not found'), 20_000, failed("TaskCannotStart", 'secret "k"')],
  [{ metadata, status: { conditions: [unplaced] } }, 180_000, failed("TaskUnschedulable", "Insufficient cpu")],
  [waiting("ContainerCreating"), 600_000, failed("TaskCannotStart", "kubectl describe pod p -n shop")],
])("waits out what may pass (%#), and no longer", (pod, patienceMs, failure) => {
  expect(judgeTask(pod, task, patienceMs - 5)).toMatchObject({ state: "starting", againInMs: 5 });
  expect(judgeTask(pod, task, patienceMs)).toEqual(failure);
});

it.each([
  { exitCode: 0, expressions: [], result: { state: "passed", taken: [] } },
  { exitCode: 0, expressions: ["exitCode == 1"], result: { state: "passed", taken: [] } },
  { exitCode: 0, expressions: ["true", "false", undefined], result: { state: "passed", taken: [0, 2] } },
  { exitCode: 1, expressions: ["exitCode != 0"], result: { state: "passed", taken: [0] } },
])("chooses among $expressions after exit code $exitCode", async ({ exitCode, expressions, result }) => {
  const conditionalBranches = expressions.map((expression) => ({ target: "next", expression }));
  expect(await concludeTask({}, { metadata }, { task, conditionalBranches }, exitCode)).toEqual(result);
});

describe("the log", () => {
  const conclude = (text, expression = 'stdout == "ok"') =>
    concludeTask({ text }, { metadata }, { task, ...branching(["next", expression]) }, 0);
  const refusing = (status) => () => Promise.reject(new ApiError(status, "no"));

  it("is not read unless a branch asks", async () => {
    expect(await conclude(refusing(500), "exitCode == 0")).toEqual({ state: "passed", taken: [0] });
  });

  it("fails the step if it is too long to judge whole", async () => {
    expect(await conclude(async () => "ok".padEnd(65_536))).toEqual({ state: "passed", taken: [0] });
    expect(await conclude(async () => "ok".padEnd(65_537))).toEqual(failed("TaskOutputUnread", "64 KiB"));
  });

  it("is searched for one pattern in each turn of the event loop, however many tasks ask", async () => {
    const expression = Array(10).fill('lower(stdout) matches "b"').join(" or ");
    const turnsOfSearches = [];
    let turn = 0;
    const count = () => (turn++, (counter = setImmediate(count)));
    let counter = setImmediate(count);
    const { toLowerCase } = String.prototype;
    const spy = jest.spyOn(String.prototype, "toLowerCase").mockImplementation(function (this: string) {
      if (String(this) === "THE LOG") turnsOfSearches.push(turn);
      return toLowerCase.call(this);
    });
    await Promise.all([1, 2].map(() => conclude(async () => "THE LOG", expression)));
    spy.mockRestore();
    clearImmediate(counter);
    expect([turnsOfSearches.length, new Set(turnsOfSearches).size]).toEqual([20, 20]);
  });

  it.each([403, 500])("is not taken for empty after a %i", (status) =>
    expect(conclude(refusing(status))).rejects.toThrow(),
  );
});
