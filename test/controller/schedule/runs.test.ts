// What a Schedule does to the runs that it has made.
import { pause } from "../../support/chaos-objects.js";
import { at, delay, tickOf, World } from "./support/world.js";

const minutes = (runs) => runs.map((run) => tickOf(run).slice(14, 16));
const overlapping = { schedule: "* * * * *", concurrencyPolicy: "Allow" };

describe("history", () => {
  it.each([
    [2, ["04", "05"]],
    [undefined, ["03", "04", "05"]],
  ])("with a limit of %s keeps the newest, the one under way included", async (historyLimit, kept) => {
    const world = new World({ ...overlapping, historyLimit, ...delay("30s") });
    await world.runUntil("12:05:10");
    expect(minutes(world.runs)).toEqual(kept);
  });

  it("keeps a run past the limit until it has finished", async () => {
    const world = new World({ ...overlapping, historyLimit: 1, ...delay("150s") });
    await world.runUntil("12:04:29");
    expect(minutes(world.runs)).toEqual(["02", "03", "04"]);
    await world.runUntil("12:04:30");
    expect(minutes(world.runs)).toEqual(["03", "04"]);
  });

  it.each(["Waiting", "Running", "Paused", "Recovering"])("keeps an old run that is %s", async (state) => {
    const world = new World({ ...overlapping, historyLimit: 1, ...delay("10s") });
    await world.runUntil("12:01:00");
    world.edit(world.status.lastRun, (run) => Object.assign(run, { spec: {}, status: { state } }));
    await world.runUntil("12:03:30");
    expect(minutes(world.runs)).toEqual(["01", "03"]);
  });

  it("leaves its counts in the status, even when deleted by hand", async () => {
    const world = new World({ ...overlapping, historyLimit: 1, ...delay("30s") });
    for (const minute of ["01", "02", "03"]) {
      for (const hits of [2, 5]) {
        await world.runUntil(`12:${minute}:0${hits}`);
        world.edit(world.status.lastRun, (run) => (run.status = { hits, injectedCount: 1 }));
      }
    }
    await world.runUntil("12:03:10");
    expect(world.status).toMatchObject({ hits: 15, injectedCount: 3 });
    world.delete(world.status.lastRun);
    await world.runUntil("12:03:59");
    expect(world.status).toMatchObject({ state: "Waiting", runs: 3, hits: 15, injectedCount: 3 });
    expect(world.made).toHaveLength(3);
  });
});

it.each([
  [{ problems: [{ reason: "NoMatch", message: "no pod matches" }] }, "NoMatch", "no pod matches"],
  [{ verdict: "Failed", reason: "ProbeFailed", message: "home is down" }, "ProbeFailed", "home is down"],
])("shows the last run's %j as its own problem", async (status, reason, message) => {
  const world = new World({ ...overlapping, ...delay("30s") });
  await world.runUntil("12:01:00");
  world.edit(world.status.lastRun, (run) => (run.status = status));
  await world.runUntil("12:01:45");
  expect(world.status.problem).toEqual({ reason, message: `${world.status.lastRun}: ${message}` });
});

it("pauses its runs, and resumes only those that it paused", async () => {
  const world = new World({ ...overlapping, ...delay("1h") });
  const paused = () => minutes(world.runs.filter(({ metadata }) => metadata.annotations[pause] === "true"));
  await world.runUntil("12:02:30");
  world.annotate(world.runs[0].metadata.name, { [pause]: "true" });
  world.pause();
  await world.runUntil("12:03:30");
  expect(paused()).toEqual(["01", "02"]);
  expect(world.status).toMatchObject({ state: "Paused", runs: 2 });
  expect(world.status.nextTime).toBeUndefined();
  world.pause(false);
  await world.runUntil("12:03:31");
  expect(paused()).toEqual(["01"]);
  expect(world.starts.at(-1)).toBe("12:03:30");
  expect(world.events.map((line) => line.split(/[ :]/)[1])).toEqual([
    "Spawned",
    "Spawned",
    "Paused",
    "Resumed",
    "Spawned",
  ]);
});

it("starts nothing after a pause that the watch has yet to bring", async () => {
  const world = new World({ ...overlapping, ...delay("1h") });
  await world.runUntil("12:01:59");
  world.pause();
  world.now = at("12:02:00");
  await expect(world.pass()).rejects.toMatchObject({ status: 409 });
  await world.runUntil("12:02:30");
  expect(world.starts).toEqual(["12:01:00"]);
});

describe("the end", () => {
  async function running(fields = {}) {
    const world = new World({ ...overlapping, ...delay("1h") });
    world.recoveryMs = 90_000;
    await world.runUntil("12:02:30");
    world.edit("drill", ({ spec }) => Object.assign(spec, fields));
    return world;
  }

  it.each([{}, { schedule: "never" }])("by deletion waits until the faults are off, with %j", async (fields) => {
    const world = await running(fields);
    world.delete("drill");
    await world.runUntil("12:03:59");
    expect(world.status.state).toBe("Recovering");
    await world.runUntil("12:04:00");
    expect([world.schedule, world.live, world.made.length]).toEqual([undefined, [], 2]);
  });

  it("by deletion needs no controller between runs", async () => {
    const world = new World({ ...overlapping, ...delay("5s") });
    await world.runUntil("12:01:05");
    for (const name of [...world.stored.keys()]) world.delete(name);
    expect(world.stored.size).toBe(0);
  });

  it("by annotation is for good, even when paused", async () => {
    const world = await running();
    world.pause();
    world.annotate("drill", { "pillion.dev/end": "true" });
    await world.runUntil("12:03:00");
    world.annotate("drill", { "pillion.dev/end": null, [pause]: null });
    await world.runUntil("12:10:00");
    expect(world.status).toMatchObject({ state: "Finished", runs: 2 });
    expect([world.live, world.schedule.metadata.finalizers]).toEqual([[], []]);
    expect(world.events.at(-1)).toBe("Normal Finished: has ended, and every fault is off");
  });

  it.each([
    [delay("100s"), ["100s", "1m"]],
    [delay(), ["2m", "1m"]],
    [
      { type: "PodChaos", podChaos: { action: "pod-kill", mode: "all", selector: { namespaces: ["shop"] } } },
      [undefined, undefined],
    ],
  ])("at a given time cuts the durations that would reach past it", async (fault, durations) => {
    const world = new World({ ...overlapping, ...fault }, at("12:00:00"), {
      "pillion.dev/until": "2027-01-04T12:03:00Z",
    });
    await world.runUntil("12:03:00");
    expect(world.made.map(({ spec }) => spec.duration)).toEqual(durations);
    expect(world.status.state).toBe("Finished");
    expect(world.status.skips).toBeUndefined();
  });

  it("at a given time starts no run that a slow write has carried past it", async () => {
    const world = new World({ ...overlapping, ...delay("5s") }, at("12:00:00"), {
      "pillion.dev/until": "2027-01-04T12:01:01Z",
    });
    world.intercept = (verb, call) => {
      if (verb === "setFinalizers") world.now += 2000;
      return call();
    };
    await world.runUntil("12:01:00");
    expect(world.made).toEqual([]);
    expect(world.status).toMatchObject({ state: "Finished", skips: [{ reason: "Ended" }] });
  });
});

it("starts nothing from a stored spec that it cannot read, and says why once", async () => {
  const world = new World({ schedule: "61 * * * *", ...delay("5s") });
  await world.runUntil("14:00:00");
  const message = 'spec.schedule: field 1 (minute): "61" is not allowed; use a number from 0 to 59';
  expect(world.status).toEqual({ state: "Waiting", problem: { reason: "InvalidSpec", message } });
  expect(world.events).toEqual([`Warning InvalidSpec: ${message}`]);
});

it("does not repeat the last tick that Chaos Mesh ran", async () => {
  const world = new World({ schedule: "@hourly", ...delay("5s") });
  world.now = at("14:30:00");
  world.edit("drill", (schedule) => (schedule.status = { time: "2027-01-04T14:00:01Z" }));
  await world.runUntil("15:30:00");
  expect(world.starts).toEqual(["15:00:00"]);
  expect(world.status.skips).toBeUndefined();
});
