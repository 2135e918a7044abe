import { existsSync, readFileSync } from "node:fs";
import { status } from "@grpc/grpc-js";
import { jest } from "@jest/globals";
import { ioMethods } from "../../src/api/io/fault.js";
import { toTime } from "../../src/rpc/messages.js";
import { agentService } from "../../src/rpc/services.js";
import { startAgent } from "../support/agent.js";
import { rawClient } from "../support/grpc.js";
import { describeIf } from "../support/needs.js";
import { until } from "../support/until.js";

async function setUp(options = {}) {
  const agent = await startAgent(options);
  const { call } = rawClient(agentService, agent.address);
  const apply = (io, more = {}) => call("Apply", { id: "a", fault: { io }, ...more });
  return { ...agent, call, apply };
}

const eio = { errno: "EIO" };

it.each([
  { given: eio, rule: { errno: 5, percent: 100, methods: ioMethods } },
  { given: { errno: "enospc", percent: 0, seed: 0 }, rule: { errno: 28, percent: 0, seed: 0 } },
  { given: { errno: "511", percent: 0.5 }, rule: { errno: 511, percent: 0.5 } },
  {
    given: { errno: "EUCLEAN", methods: ["FSYNC", "Write", "write"] },
    rule: { errno: 117, methods: ["write", "fsync"] },
  },
  { given: { delay: { min: toTime(1.5) } }, rule: { delay: { minMs: 1.5, maxMs: 1.5 }, errno: undefined } },
  { given: { ...eio, delay: { max: toTime(9) } }, rule: { delay: { minMs: 0, maxMs: 9 }, errno: 5 } },
  { given: { ...eio, volumePath: "/data/", path: "" }, rule: { volumePath: "/data", path: undefined } },
])("hands $given to the driver", async ({ given, rule }) => {
  const { apply, driver } = await setUp();
  await apply(given);
  expect(driver.rules.get("a")).toMatchObject(rule);
});

it.each([
  { io: {}, cause: /needs an action/ },
  { io: { errno: "0" }, cause: /errno: 0 is not from 1 to 511/ },
  { io: { errno: "512" }, cause: /not from 1 to 511/ },
  { io: { errno: "-5" }, cause: /not from 1 to 511/ },
  { io: { errno: "ENOSYS" }, cause: /for good; use EOPNOTSUPP/ },
  { io: { errno: "38" }, cause: /for good/ },
  { io: { errno: "ENOSPACE" }, cause: /no errno "ENOSPACE".*did you mean "?ENOSPC/ },
  { io: { ...eio, methods: ["wirte"] }, cause: /no method "wirte".*did you mean "?write/ },
  { io: { ...eio, percent: 101 }, cause: /percent: 101 is not from 0 to 100/ },
  { io: { ...eio, percent: NaN }, cause: /percent: NaN/ },
  { io: { ...eio, path: "[a" }, cause: /path: the glob "\[a"/ },
  { io: { ...eio, volumePath: "/etc" }, cause: /\/etc is not covered; this agent covers \/data, \/wal/ },
  { io: { ...eio, volumePath: "data" }, cause: /not absolute/ },
  { io: { delay: {} }, cause: /delay: it must be more than zero/ },
  { io: { delay: { min: { seconds: -1 }, max: { seconds: 1 } } }, cause: /delay: it is negative/ },
  { io: { delay: { min: toTime(2), max: toTime(1) } }, cause: /backwards/ },
  { io: eio, more: { fault: undefined }, cause: /fault: it is missing/ },
  { io: eio, more: { id: "" }, cause: /id: it must be/ },
  { io: eio, more: { id: "a\x1b[2J" }, cause: /id: it must be/ },
  { io: eio, more: { duration: {} }, cause: /duration: it must be more than zero/ },
  { io: eio, more: { duration: { seconds: 86_401 } }, cause: /24h1s is more than the maximum, 24h/ },
  { io: eio, more: { endTime: { seconds: 1 } }, cause: /endTime: it has passed by the agent's clock/ },
  { io: eio, more: { endTime: { seconds: 1e11 } }, cause: /endTime: .* more than the maximum/ },
  { io: eio, more: { lease: { seconds: -1 } }, cause: /lease: it must be more than zero/ },
])("refuses with $cause", async ({ io, more, cause }) => {
  const { apply, driver } = await setUp();
  await expect(apply(io, more)).rejects.toMatchObject({
    code: status.INVALID_ARGUMENT,
    details: expect.stringMatching(cause),
  });
  expect(driver.rules.size).toBe(0);
});

it("refuses a fault that relies on a feature it lacks", async () => {
  const { apply } = await setUp();
  await expect(apply(eio, { requiredFeatures: ["io.errno", "io.future"] })).rejects.toMatchObject({
    code: status.UNIMPLEMENTED,
    details: expect.stringContaining("lacks io.future;"),
  });
});

it.each(["Apply", "Recover", "List"])("refuses %s meant for another pod", async (name) => {
  const { call } = await setUp({ podUid: "mine" });
  const request = { id: "a", fault: { io: eio } };
  await expect(call(name, { ...request, podUid: "other" })).rejects.toMatchObject({ code: status.FAILED_PRECONDITION });
  await expect(call(name, { ...request, podUid: "mine" })).resolves.toBeDefined();
  await expect(call(name, request)).resolves.toBeDefined();
});

it("outlives an oversized request and a failing driver", async () => {
  const { apply, driver } = await setUp();
  await expect(apply({ errno: "E".repeat(2e6) })).rejects.toMatchObject({ code: status.RESOURCE_EXHAUSTED });
  for (const errno of ["E".repeat(1e6), "😀".repeat(1e5), `x${"😀".repeat(1e5)}`]) {
    const refusal = { code: status.INVALID_ARGUMENT, details: expect.stringMatching(/^errno: /) };
    await expect(apply({ errno })).rejects.toMatchObject(refusal);
  }
  jest.spyOn(driver, "apply").mockRejectedValueOnce(new Error("a worker died"));
  await expect(apply(eio)).rejects.toMatchObject({ code: status.INTERNAL, details: "a worker died" });
  await expect(apply(eio)).resolves.toMatchObject({ status: { state: "ACTIVE" } });
});

it("gives a restarted agent its fault back with the original end", async () => {
  const [before, after] = [await setUp(), await setUp()];
  const first = await before.apply(eio, { duration: { seconds: 3600 } });
  const second = await after.call("Apply", { id: "a", fault: first.status.fault, endTime: first.status.endTime });
  expect(second.instance).not.toBe(first.instance);
  expect(second.status).toMatchObject({ fault: first.status.fault, endTime: first.status.endTime });
});

it("ends a fault whose lease nobody renews, and lists it", async () => {
  const { apply, call, driver } = await setUp();
  await apply(eio, { lease: toTime(20) });
  await until(() => expect(driver.rules.size).toBe(0));
  expect(await call("List")).toMatchObject({
    agent: {
      features: expect.arrayContaining(["io.errno", "io.delay"]),
      volumes: ["/data", "/wal"],
      maxDuration: { seconds: 86_400 },
    },
    faults: [{ id: "a", state: "ABANDONED" }],
  });
});

it("ends its faults on close", async () => {
  const { apply, close, driver } = await setUp();
  await apply(eio);
  await close();
  expect(driver.rules.size).toBe(0);
});

it("says that its port is taken", async () => {
  const { address } = await startAgent();
  await expect(startAgent({ address })).rejects.toThrow(/already in use.*another port/);
});

it.each(["65534", "host", ":70000", "http://a:1"])("refuses the address %s", async (address) => {
  await expect(startAgent({ address })).rejects.toThrow("is not an address");
});

describeIf(existsSync("/proc/net/tcp"), "Linux")("the listening socket", () => {
  it.each([":0", "0.0.0.0:0", "[::]:0", "192.0.2.7:0"])("is on loopback alone, given %s", async (address) => {
    const { port, logs } = await startAgent({ address });
    const hex = port.toString(16).toUpperCase().padStart(4, "0");
    const tables = ["/proc/net/tcp", "/proc/net/tcp6"].filter(existsSync).map((path) => readFileSync(path, "utf8"));
    const listening = tables.join("").matchAll(new RegExp(`(\\w+):${hex} 0+:0000 0A`, "g"));
    expect(new Set(Array.from(listening, ([, host]) => host))).toEqual(new Set(["0100007F"]));
    expect(logs).toEqual([expect.stringContaining(`not on ${address}`)]);
  });
});
