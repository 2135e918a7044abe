import { appendFile, mkdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { status } from "@grpc/grpc-js";
import { connect } from "../../src/client/connect.js";
import { injureService } from "../../src/rpc/services.js";
import { closing, startAgent } from "../support/agent.js";
import { rawClient } from "../support/grpc.js";
import { describeMounted, mountedForSuite } from "./fs/mounting.js";

async function setUp() {
  const agent = await startAgent();
  return { ...agent, ...rawClient(injureService, agent.address), rules: () => [...agent.driver.rules.values()] };
}

const eio = { methods: ["write"], errno: 5, pct: 100 };

it("reads a request by Chaos Mesh's field numbers", () => {
  const bytes = Buffer.from([0x0a, 1, 0x61, 0x10, 5, 0x18, 1, 0x20, 50, 0x2a, 1, 0x62, 0x30, 9]);
  const request = { methods: ["a"], errno: 5, random: true, pct: 50, path: "b", delay: 9 };
  expect(injureService.SetFault.requestDeserialize(bytes)).toEqual(request);
  expect(injureService.SetFault.path).toBe("/injure.Injure/SetFault");
});

it("names its 31 methods", async () => {
  const { methods } = await (await setUp()).call("Methods");
  expect([methods.length, methods[0], methods.at(-1)]).toEqual([31, "open", "setxattr"]);
});

it.each([
  { given: { pct: 0 }, rule: { percent: 0 } },
  { given: { random: true }, rule: { errno: 5 } },
  { given: { errno: 0, random: true }, rule: { errno: "random" } },
  { given: { errno: 0, delay: 1500 }, rule: { errno: undefined, delay: { minMs: 1.5, maxMs: 1.5 } } },
])("hands $given to the driver", async ({ given, rule }) => {
  const { call, rules } = await setUp();
  await call("SetFault", { ...eio, ...given });
  expect(rules()).toMatchObject([rule]);
});

it.each([
  ["SetFault", { methods: [] }, /^methods: it is empty/],
  ["SetFault", { methods: ["write", "wirte"] }, /^methods: .*"wirte"/],
  ["SetFault", { errno: 0 }, /set errno, random or delay/],
  ["SetFault", { errno: 38 }, /^errno: ENOSYS/],
  ["SetFault", { errno: 512 }, /^errno: 512/],
  ["SetFaultAll", { pct: 101 }, /^pct: /],
  ["SetFaultAll", { path: "(" }, /^path: /],
  ["RecoverMethod", { methods: ["write", "lookup"] }, /^methods: .*"lookup"/],
])("%s refuses %j, and changes nothing", async (name, change, cause) => {
  const { call, rules } = await setUp();
  await call("SetFault", eio);
  const before = rules();
  const refusal = { code: status.INVALID_ARGUMENT, details: expect.stringMatching(cause) };
  await expect(call(name, { ...eio, ...change })).rejects.toMatchObject(refusal);
  expect(rules()).toEqual(before);
});

it("leaves a method one fault when calls overlap", async () => {
  const { call, rules } = await setUp();
  await Promise.all([1, 2, 3, 4].map((errno) => call("SetFault", { ...eio, errno })));
  expect(rules()).toHaveLength(1);
});

it("neither reports nor ends the faults of pillion.v1.Agent", async () => {
  const { call, rules, address } = await setUp();
  await closing(await connect({ address })).apply({ io: { errno: "EIO" } });
  expect((await call("Injected")).injected).toBe(false);
  await call("RecoverAll");
  expect(rules()).toHaveLength(1);
});

describeMounted("on a real mount", () => {
  const mount = mountedForSuite();
  const outcome = (work) => work.then(() => "ok").catch((error) => error.code);
  const write = (name) => outcome(appendFile(join(mount().mountpoint, name), "x"));
  const read = (name) => outcome(readFile(join(mount().mountpoint, name)));
  const client = () => rawClient(injureService, /listens on (\S+)/.exec(mount().log())[1]).call;

  it("replaces and recovers method by method", async () => {
    const call = client();
    await write("a");
    await call("SetFault", { ...eio, methods: ["read", "write"] });
    expect([await read("a"), await write("a")]).toEqual(["EIO", "EIO"]);
    await call("SetFault", { ...eio, errno: 28 });
    expect([await read("a"), await write("a")]).toEqual(["EIO", "ENOSPC"]);
    await call("RecoverMethod", { methods: ["read"] });
    expect([await read("a"), await write("a")]).toEqual(["ok", "ENOSPC"]);
    expect(await call("Injected")).toEqual({ injected: true });
    await call("RecoverAll");
    expect([await write("a"), await call("Injected")]).toEqual(["ok", { injected: false }]);
  });

  it("SetFaultAll goes by the path below the mount point, and is listed and cleared like any fault", async () => {
    const call = client();
    const { agent, mountpoint } = mount();
    await mkdir(join(mountpoint, "wal"));
    await call("SetFaultAll", { errno: 5, pct: 100, path: "^wal/" });
    expect([await write("wal/1"), await write("wal.1")]).toEqual(["EIO", "ok"]);
    const [fault] = (await agent.list()).faults;
    expect(fault).toMatchObject({ id: expect.stringMatching(/^injure\//), hits: 1 });
    expect(+fault.endTime - +fault.startTime).toBe(86_400_000);
    await agent.recover(fault.id);
    expect([await write("wal/1"), await call("Injected")]).toEqual(["ok", { injected: false }]);
  });

  it("delays a call, then fails it", async () => {
    await client()("SetFault", { ...eio, delay: 100_000 });
    const start = performance.now();
    expect(await write("a")).toBe("EIO");
    expect(performance.now() - start).toBeGreaterThan(95);
  });

  it("is not stalled by a pattern that makes other engines backtrack", async () => {
    await client()("SetFault", { ...eio, path: "^(a+)+$" });
    expect([await write(`${"a".repeat(200)}b`), await write("aaa")]).toEqual(["ok", "EIO"]);
  });

  it("refuses a fault that the application could never notice", async () => {
    await expect(client()("SetFault", { ...eio, methods: ["access"] })).rejects.toThrow(/INVALID_ARGUMENT.*access/);
  });
});
