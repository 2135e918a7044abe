import { stepBytesOf } from "../../../../src/controller/workflow/spec/room.js";
import { ApiError } from "../../../../src/kube/errors.js";
import { isOn } from "./support/children.js";
import { fault, kill, probe, serial, suspend, task } from "./support/templates.js";
import { World } from "./support/world.js";

const count = (world, start) => world.writes.filter((write) => write.startsWith(start)).length;
const chain = (steps, template = kill("a")) => [serial("all", Array(steps).fill("a")), template];
const abort = { annotations: { "workflow.chaos-mesh.org/abort": "true" } };

it("writes about as many statuses for 500 steps as for 50, and none between two steps", async () => {
  const [short, long] = [new World(chain(50)), new World(chain(500))];
  await Promise.all([short.finish(), long.finish()]);
  expect(long.status).toMatchObject({ verdict: "Passed", progress: "501/501" });
  expect(count(long, "setStatus")).toBeLessThan(2 * count(short, "setStatus"));
  // One tick each.
  expect(Date.parse(long.status.endTime) - Date.parse(long.status.startTime)).toBe(500 * 250);
});

it("fits in etcd when 1,000 steps and 2,000 probes fail at length", async () => {
  const probes = ["first", "second"].map((name) => probe("Edge", "up", name));
  const world = new World([
    { ...serial("all", Array(999).fill("a")), templateType: "Parallel" },
    fault("a", { probes }),
  ]);
  world.mishap = (verb) => (verb === "create" ? new ApiError(422, "нет ".repeat(1000)) : undefined);
  expect(await world.finish()).toMatchObject({ reason: "CannotStart" });
  expect(Buffer.byteLength(JSON.stringify(world.workflow))).toBeLessThan(700_000);
  expect(world.events.length).toBeLessThan(20);
});

it("takes no more room for a step than admission has reckoned with", async () => {
  const name = "n".repeat(63);
  const world = new World([fault(name, { probes: ["a", "b"].map((id) => probe("Edge", "down", id.repeat(63))) })]);
  const { steps } = await world.finish();
  const bare = JSON.stringify(steps, (key, value) => (key === "message" ? "" : value));
  expect(bare.length).toBeLessThanOrEqual(stepBytesOf(world.workflow.spec));
});

it("tells its story in Events, and then writes nothing", async () => {
  const world = new World([serial("all", ["a", "b"]), fault("a", { app: "idle" }), fault("b")]);
  await world.finish();
  expect(world.events).toEqual(["Started", "NoHits", "Failed"]);
  const { length } = world.writes;
  world.crash();
  await world.tick();
  expect(world.writes).toHaveLength(length);
});

it("fails a step whose create has failed for a minute, and says so meanwhile", async () => {
  const world = new World([fault("a")]);
  world.mishap = (verb) => (verb === "create" ? new ApiError(500, "the webhook is down") : undefined);
  expect(await world.finish(80)).toMatchObject({ reason: "CannotStart", message: expect.stringMatching(/webhook is/) });
  expect(world.events).toContain("ApiFailed");
});

it.each([
  [1, []],
  [Infinity, ["ApiFailed"]],
])("after %d writes of its status that find nothing, tells of %j", async (count, told) => {
  const world = new World([suspend("a")]);
  world.mishap = (verb) => (verb === "setStatus" && count-- > 0 ? new ApiError(404, "not found") : undefined);
  for (let ticks = 0; ticks < 40; ticks++) await world.tick();
  expect([...new Set(world.events)].filter((reason) => reason === "ApiFailed")).toEqual(told);
});

it("starts no fault by a create that it repeats after an abort", async () => {
  const world = new World([kill("a")]);
  world.mishap = (verb) => (verb === "create" && !world.workflow.status?.reason ? "unsent" : undefined);
  await world.tick();
  world.edit("day", abort);
  expect(await world.finish()).toMatchObject({ reason: "Aborted" });
  expect(world.children[0].status).not.toHaveProperty("injectedCount");
});

it("recovers and is deleted although its status cannot be saved", async () => {
  const world = new World([fault("a", { deadline: "1h" })]);
  await world.until(() => world.children.some(isOn));
  world.mishap = (verb) => (verb === "setStatus" ? new ApiError(413, "too large") : undefined);
  world.delete("day");
  await world.until(() => !world.workflow, 30);
  expect(world.children.filter(isOn)).toEqual([]);
});

it("ends and lets go the children of a workflow that was removed by force", async () => {
  const world = new World([
    { ...serial("all", ["a", "t"]), templateType: "Parallel" },
    fault("a", { deadline: "1h" }),
    task("t", { seconds: 999 }),
  ]);
  await world.until(() => world.children.some(isOn));
  world.crash();
  world.objects.delete("day");
  await world.until(() => world.children.every(({ metadata }) => metadata.finalizers.length === 0), 5);
  expect(world.children).toMatchObject([{ status: { state: "Finished" } }]);
});

it("does not wait again in a Suspend that was over, but not saved as such, before a crash", async () => {
  const world = new World([serial("all", ["wait", "a"]), suspend("wait", "1m"), fault("a")]);
  world.mishap = (verb) => (verb === "setStatus" ? "unsent" : undefined);
  await world.until(() => world.children.some(isOn));
  world.crash();
  world.mishap = () => undefined;
  expect(await world.finish(10)).toMatchObject({ verdict: "Passed" });
});

it("saves its steps before a handover", async () => {
  const world = new World(chain(500));
  await world.until(() => world.children.length === 4);
  expect(world.status.progress).toBe("0/501");
  await world.drain();
  expect(world.status.progress).toBe("3/501");
});

it.each([
  { reason: "InvalidSpec", fields: { spec: { entry: "a", templates: [] } } },
  { reason: "LeftByChaosMesh", fields: { status: { startTime: "2029-01-01T00:00:00Z", entryNode: "a-x1" } } },
])("runs nothing of a workflow that is $reason", async ({ reason, fields }) => {
  const world = new World([fault("a")], fields);
  expect(await world.finish()).toMatchObject({ verdict: "Failed", reason });
  expect(world.children).toEqual([]);
});

describe("a Task whose log cannot be had", () => {
  function stuck(status = 500) {
    const world = new World([task("a", { branches: { b: 'stdout == "ok"' } }), kill("b")]);
    return Object.assign(world, { logError: new ApiError(status, "no way") });
  }

  it.each([
    [403, 5],
    [500, 100],
  ])("fails after a %i, within %i s", async (status, seconds) => {
    const message = expect.stringContaining("step a: its log cannot be read: no way");
    expect(await stuck(status).finish(seconds)).toMatchObject({ reason: "TaskOutputUnread", message });
  });

  it("does not hold up a deletion", async () => {
    const world = stuck();
    await world.until(() => world.events.includes("ApiFailed"));
    world.delete("day");
    expect(await world.finish(2)).toMatchObject({ reason: "Deleted" });
  });
});

it("does not pass a fault that was on, and whose hits were never counted", async () => {
  expect(await new World([fault("a", { app: "uncounted" })]).finish()).toMatchObject({
    reason: "NoHits",
    message: expect.stringContaining("not counted"),
    resiliencyScore: 0,
  });
});
