import { setImmediate as settle } from "node:timers/promises";
import { jest } from "@jest/globals";
import { maxActive } from "../../src/agent/common/driver.js";
import { closePatienceMs, maxEnded, Registry } from "../../src/agent/control/registry.js";
import { MemoryDriver } from "../support/agent.js";

const day = 86_400_000;

function setUp() {
  const timers = new Set<{ at: number; callback: () => void }>();
  const time = { now: 0, epoch: 1e12 };
  const clock = {
    now: () => time.now,
    timeOfDay: () => time.epoch + time.now,
    after(ms, callback) {
      const timer = { at: time.now + ms, callback };
      timers.add(timer);
      return () => timers.delete(timer);
    },
  };
  async function pass(ms) {
    time.now += ms;
    for (const timer of [...timers]) if (timer.at <= time.now && timers.delete(timer)) timer.callback();
    await settle();
  }
  const driver = new MemoryDriver<string>();
  const errors: string[] = [];
  const registry = new Registry(driver, clock, { info() {}, error: (line) => errors.push(line) });
  return { registry, driver, pass, time, timers, errors };
}

/** Makes the driver's next call of `method` do its work, then wait to be let go. */
function holdNext(driver, method) {
  let letGo;
  const gate = new Promise((resolve) => (letGo = resolve));
  const work = driver[method].bind(driver);
  jest.spyOn(driver, method).mockImplementationOnce(async (...args) => (await Promise.all([work(...args), gate]))[0]);
  return letGo;
}

it.each([
  { when: "at its deadline", term: { durationMs: 500 }, after: 500, state: "EXPIRED" },
  { when: "at the maximum, with no deadline", term: {}, after: day, state: "EXPIRED" },
  { when: "when its lease runs out", term: { durationMs: 500, leaseMs: 100 }, after: 100, state: "ABANDONED" },
  { when: "at a deadline within its lease", term: { durationMs: 50, leaseMs: 100 }, after: 50, state: "EXPIRED" },
])("ends a fault $when", async ({ term, after, state }) => {
  const { registry, driver, pass } = setUp();
  await registry.apply("a", "rule", term);
  await pass(after - 1);
  driver.hit(2, 3);
  await pass(1);
  expect(driver.rules.size).toBe(0);
  expect(registry.list()).toMatchObject([{ id: "a", state, hits: 2, matched: 3, remainingMs: 0 }]);
});

it("renews a lease without moving the end, the counts or the driver", async () => {
  const { registry, driver, pass } = setUp();
  const first = await registry.apply("a", "rule", { durationMs: 250, leaseMs: 100 });
  const apply = jest.spyOn(driver, "apply");
  for (const hits of [1, 2]) {
    await pass(90);
    driver.hit();
    const { status } = await registry.apply("a", "rule", { leaseMs: 100 });
    expect(status).toMatchObject({ hits, startTime: first.status.startTime, endTime: first.status.endTime });
  }
  await pass(70);
  expect(registry.list()).toMatchObject([{ state: "EXPIRED", hits: 2 }]);
  expect(apply).not.toHaveBeenCalled();
});

it("replaces a rule and its deadline, and says what was there", async () => {
  const { registry, driver, pass } = setUp();
  await registry.apply("a", "old", { durationMs: 100 });
  driver.hit();
  const { status, replaced } = await registry.apply("a", "new", { durationMs: 300 });
  expect(replaced).toMatchObject({ rule: "old", hits: 1 });
  expect(status.revision).not.toBe(replaced.revision);
  await pass(299);
  expect([...driver.rules]).toEqual([["a", "new"]]);
});

it("starts an ended id afresh", async () => {
  const { registry, driver } = setUp();
  await registry.apply("a", "rule", {});
  driver.hit();
  await registry.recover("a");
  await registry.apply("a", "rule", {});
  expect(registry.list()).toMatchObject([{ state: "ACTIVE", hits: 0 }]);
});

it("keeps the old fault and its end when the driver refuses the new one", async () => {
  const { registry, driver, pass } = setUp();
  await registry.apply("a", "old", { durationMs: 100 });
  jest.spyOn(driver, "apply").mockRejectedValueOnce(new Error("no"));
  await expect(registry.apply("a", "new", { durationMs: 900 })).rejects.toThrow("no");
  await pass(100);
  expect(registry.list()).toMatchObject([{ rule: "old", state: "EXPIRED" }]);
});

it("is unmoved by a change to the time of day", async () => {
  const { registry, time } = setUp();
  await registry.apply("a", "rule", { durationMs: 100 });
  time.epoch -= day;
  expect((await registry.apply("a", "rule", {})).status.remainingMs).toBe(100);
});

it("recovers once, and gives the same counts again", async () => {
  const { registry, driver, timers } = setUp();
  await registry.apply("a", "rule", {});
  driver.hit(4);
  expect(await Promise.all(["a", "a", "b"].map((id) => registry.recover(id)))).toMatchObject([
    { wasActive: true, status: { state: "RECOVERED", hits: 4 } },
    { wasActive: false, status: { state: "RECOVERED", hits: 4 } },
    { wasActive: false, status: undefined },
  ]);
  expect(timers.size).toBe(0);
});

it("takes the calls for one id in turn", async () => {
  const { registry, driver } = setUp();
  const letGo = holdNext(driver, "apply");
  const calls = [registry.apply("a", "rule", {}), registry.recover("a")];
  await settle();
  expect([...driver.rules.keys()]).toEqual(["a"]);
  letGo();
  await Promise.all(calls);
  expect(driver.rules.size).toBe(0);
});

it.each(["apply", "recover"])("ends other faults, and closes, while the driver's %s hangs", async (method) => {
  const { registry, driver, pass, errors } = setUp();
  for (const id of ["stuck", "recovered", "closed"]) await registry.apply(id, "rule", {});
  await registry.apply("expired", "rule", { durationMs: 100 });
  holdNext(driver, method);
  void registry[method]("stuck", "new", {});
  await registry.recover("recovered");
  await pass(100);
  const closed = registry.close();
  await settle();
  expect(registry.list().map(({ state }) => state)).toEqual(["ACTIVE", "RECOVERED", "EXPIRED", "RECOVERED"]);
  await pass(closePatienceMs);
  await closed;
  expect(errors).toEqual(["fault stuck could not be ended, and still holds: the driver does not answer"]);
});

it("amends a rule without moving its end, and brings no ended fault back", async () => {
  const { registry, driver, pass } = setUp();
  await registry.apply("a", "old", { durationMs: 100 });
  await registry.amend("a", () => "new");
  await pass(100);
  await registry.amend("a", () => "newer");
  expect(registry.list()).toMatchObject([{ rule: "new", state: "EXPIRED" }]);
  expect(driver.rules.size).toBe(0);
});

it("bounds faults that arrive at once", async () => {
  const { registry, driver } = setUp();
  await Promise.allSettled(Array.from({ length: maxActive + 5 }, (_, n) => registry.apply(`f${n}`, "rule", {})));
  expect(driver.rules.size).toBe(maxActive);
});

it("lets a replacement outlive a deadline that passed while it was being applied", async () => {
  const { registry, driver, pass } = setUp();
  await registry.apply("a", "old", { durationMs: 100 });
  const letGo = holdNext(driver, "apply");
  void registry.apply("a", "new", { durationMs: 100 });
  await pass(100);
  letGo();
  await settle();
  expect(registry.list()).toMatchObject([{ rule: "new", state: "ACTIVE" }]);
});

it("lists a fault while the driver is forgetting it", async () => {
  const { registry, driver } = setUp();
  await registry.apply("a", "rule", {});
  driver.hit();
  holdNext(driver, "recover");
  void registry.recover("a");
  await settle();
  expect(registry.list()).toMatchObject([{ state: "ACTIVE", hits: 1 }]);
});

it("says so and tries again when the driver cannot end a fault", async () => {
  const { registry, driver, pass, errors } = setUp();
  await registry.apply("a", "rule", { durationMs: 100 });
  jest.spyOn(driver, "recover").mockRejectedValueOnce(new Error("busy"));
  await pass(100);
  expect(registry.list()).toMatchObject([{ state: "ACTIVE" }]);
  expect(errors).toEqual(["fault a could not be ended, and still holds: busy"]);
  await pass(1000);
  expect(registry.list()).toMatchObject([{ state: "EXPIRED" }]);
});

it("bounds the faults in force, but still renews them", async () => {
  const { registry } = setUp();
  for (let n = 0; n < maxActive; n++) await registry.apply(`f${n}`, "rule", {});
  await expect(registry.apply("more", "rule", {})).rejects.toThrow("clear some first");
  await expect(registry.apply("f0", "rule", {})).resolves.toBeDefined();
});

it("remembers only the latest ended faults", async () => {
  const { registry } = setUp();
  for (let n = 0; n <= maxEnded; n++)
    await Promise.all([registry.apply(`f${n}`, "rule", {}), registry.recover(`f${n}`)]);
  expect(registry.list().map(({ id }) => id)).toEqual(Array.from({ length: maxEnded }, (_, n) => `f${n + 1}`));
});

it("ends everything on close, an Apply under way included", async () => {
  const { registry, driver, timers } = setUp();
  await registry.apply("a", "rule", {});
  const letGo = holdNext(driver, "apply");
  void registry.apply("b", "rule", {});
  await settle();
  const closed = registry.close();
  letGo();
  await closed;
  expect([driver.rules.size, timers.size]).toEqual([0, 0]);
  await expect(registry.apply("c", "rule", {})).rejects.toThrow("stopping");
});
