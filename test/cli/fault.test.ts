import { spawn, spawnSync } from "node:child_process";
import { text } from "node:stream/consumers";
import { closedAddress, startAgent, startFault } from "../support/agent.js";
import { pillionProgram } from "../support/cli.js";
import { describeIf } from "../support/needs.js";
import { until } from "../support/until.js";

const eio = ["--errno", "EIO", "--id", "a"];

async function setUp() {
  const agent = await startAgent();
  const start = (...args) => startFault([...args, "--addr", agent.address]);
  return { ...agent, start, run: (...args) => start(...args).done };
}

/** A foreground fault that has shown three hits. */
async function underWay(...args) {
  const world = await setUp();
  const command = world.start("io", ...eio, ...args);
  await command.says("fault a holds for 1m: EIO on all calls\n");
  world.driver.hit(3, 4);
  await command.says("3 hit of 4 matched, ");
  return { ...world, ...command };
}

it.each(["SIGINT", "SIGTERM", "SIGHUP"])("shows hits live and recovers on %s", async (signal) => {
  const { child, done, driver } = await underWay();
  child.kill(signal);
  const { stderr, ...result } = await done;
  expect(result).toEqual({ status: 0, stdout: "fault a recovered: 3 hit of 4 matched\n" });
  expect(stderr).not.toContain("\r");
  expect(driver.rules.size).toBe(0);
});

it("recovers when its reader goes away", async () => {
  const { child, done, driver } = await underWay();
  child.stderr.destroy();
  driver.hit();
  expect(await done).toMatchObject({ status: 0, stdout: expect.stringContaining("recovered") });
});

it("exits 1 when a fault runs its course and hits nothing", async () => {
  const { run } = await setUp();
  expect(await run("io", ...eio, "--for", "50ms")).toMatchObject({
    status: 1,
    stdout: "fault a expired: 0 hit of 0 matched\n",
    stderr: expect.stringContaining("hit nothing"),
  });
});

it.each([
  { reason: "Cleared", says: "cleared by someone else", meddle: ({ run }) => run("clear") },
  {
    reason: "AgentRestarted",
    says: "restarted",
    meddle: ({ close, address }) => close().then(() => startAgent({ address })),
  },
  { reason: "Unreachable", says: "cannot reach the agent", meddle: ({ close }) => close() },
])("reports $reason, and no clean recovery", async ({ reason, says, meddle }) => {
  const world = await underWay("-o", "json");
  await meddle(world);
  const { status, stdout, stderr } = await world.done;
  expect(JSON.parse(stdout)).toMatchObject({ state: "lost", hits: 3, error: { reason } });
  expect(stderr).toContain(says);
  expect(status).toBe(1);
});

it("detaches, lists and clears", async () => {
  const { run, driver } = await setUp();
  const flags = "--delay 10ms-1s --methods WRITE --methods fsync,read --path *.log --volume-path /wal --percent 50";
  expect(await run("io", ...eio, ...flags.split(" "), "--seed", "7", "--detach")).toMatchObject({
    status: 0,
    stdout: "a\n",
  });
  const second = JSON.parse((await run("io", "--errno", "200", "--detach", "-o", "json")).stdout);
  driver.hit(1, 2);

  expect((await run("clear", "--id", "a")).stdout).toBe("fault a recovered: 1 hit of 2 matched\n");
  const rows = (await run("list")).stdout.trimEnd().split("\n");
  expect(rows.map((row) => row.split(/ {2,}/))).toEqual([
    ["ID", "STATE", "LEFT", "MATCHED", "HITS", "FAULT"],
    [second.id, "active", expect.stringMatching(/^(1m|\d+s)$/), "2", "1", "errno 200 on all calls"],
    [
      "a",
      "recovered",
      "-",
      "2",
      "1",
      '10ms-1s delay then EIO on 50% of read,write,fsync calls to "*.log" in /wal (seed 7)',
    ],
  ]);
  expect((await run("clear", "--id", "a")).stderr).toBe(`fault a is not in force; these are: ${second.id}\n`);
  expect(JSON.parse((await run("clear", "-o", "json")).stdout)).toMatchObject({ faults: [{ id: second.id, hits: 1 }] });
  expect(driver.rules.size).toBe(0);
});

it.each([
  ["--throttle 1MiB/s --delay 1ms", "1ms delay then 1048576 B/s throttle on all read,write calls"],
  [
    "--mistake random --max-occurrences 2 --max-length 9 --methods read --after 4 --times 1",
    "random mistakes (up to 2 of up to 9 B) on read calls after the first 4 once",
  ],
  [
    "--attr perm=400,size=0 --attr mtime=1970-01-02,atime=1.5 --path-regex ^a",
    'size=0,atime=1.500000000,mtime=86400,perm=0400 on all getattr calls matching "^a"',
  ],
])("applies and lists %s", async (flags, text) => {
  const { run } = await setUp();
  await run("io", "--detach", ...flags.split(" "));
  expect((await run("list")).stdout).toContain(text);
});

it("prints the agent's warnings", async () => {
  const { run, driver } = await setUp();
  Object.assign(driver, { warningsFor: () => ["some files are out of reach"] });
  const { stderr, stdout } = await run("io", ...eio, "--detach", "-o", "json");
  expect(stderr).toContain("\nwarning: some files are out of reach\n");
  expect(JSON.parse(stdout).warnings).toEqual(["some files are out of reach"]);
});

it("names the flag in the agent's refusal", async () => {
  const { run } = await setUp();
  expect(await run("io", ...eio, "--volume-path", "/etc")).toMatchObject({
    status: 2,
    stderr: "pillion: --volume-path: /etc is not covered; this agent covers /data, /wal\n",
  });
});

it("says that an agent cannot be reached", async () => {
  const result = await startFault(["list", "--addr", await closedAddress()]).done;
  expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining("nothing listens there") });
});

// There is no kubeconfig, so an attempt to connect would give another error.
it.each([
  ["db-0", "needs an action"],
  ["db-0 --delay 100", '--delay: "100" has no unit'],
  ["db-0 --errno EIO --for 25h", "--for: 25h is more than the maximum"],
  ["db-0 --errno EIO --methods write,", '--methods: no method ""'],
  ["db-0 --errno EIO --percent 0x10", "must be a plain number"],
  ["db-0 --errno EIO --path=", "--path: it is empty"],
  ["db-0 --errno EIO --path a --path b", "'{a,b}'"],
  ["db-0 --attr perm=rw", "Give perm in octal"],
  ["db-0 --attr mtime=2030-02-31", "Give mtime in seconds since 1970"],
  ["db-0 --attr mtime=yesterday", "Give mtime in seconds since 1970"],
  ["db-0 --attr sise=1", '--attr: it has no field "sise"; did you mean size?'],
  ["db-0 --mistake zero --max-length 0", "--max-length: 0 is not a whole number from 1"],
  ["db-0 --errno EIO --max-length 9", "need --mistake"],
  ["db-0 --throttle fast", '--throttle: "fast" is not 1 or more bytes a second'],
  ["db-0 --errno EIO -o yaml", "text, json"],
  ["--errno EIO", "name a pod, or give --addr"],
  ["db-0 --errno EIO --addr :0", "not both"],
  ["--errno EIO --addr :0 -n shop", "cannot be used with"],
])("refuses io %s before it connects", async (args, cause) => {
  const result = await startFault(["io", ...args.split(" ")]).done;
  expect(result).toMatchObject({ status: 2, stdout: "", stderr: expect.stringContaining(cause) });
});

const hasScript = spawnSync("script", ["--version"], { encoding: "utf8" }).stdout?.includes("util-linux");

describeIf(hasScript, "script from util-linux")("on a terminal", () => {
  it("keeps one line up to date, and recovers on Ctrl-C", async () => {
    const { address, driver } = await setUp();
    const line = `exec "$NODE" "$PILLION" fault io ${eio.join(" ")} --addr ${address}`;
    const env = { ...process.env, TERM: "xterm", SHELL: "/bin/sh", NODE: process.execPath, PILLION: pillionProgram };
    const terminal = spawn("script", ["-qec", line, "/dev/null"], { env });
    const screen = text(terminal.stdout);
    await until(() => expect(driver.rules.size).toBe(1));
    driver.hit();
    terminal.stdin.write("\x03");
    const [start, rest] = (await screen).split("\r\n");
    expect(start).toContain("fault a holds");
    expect(rest.split("\r\x1b[K").slice(1)).toEqual(
      expect.arrayContaining([expect.stringContaining("matched, 1m left"), "fault a recovered: 1 hit of 1 matched"]),
    );
  });
});
