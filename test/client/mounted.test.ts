// The library and the command, against a real chaosfs.
import { appendFile, readFile } from "node:fs/promises";
import { join } from "node:path";
import { describeMounted, mounted } from "../agent/fs/mounting.js";
import { startFault } from "../support/agent.js";

async function setUp() {
  const chaosfs = await mounted();
  const [, address] = /listens on (\S+)/.exec(chaosfs.log());
  const write = (name) =>
    appendFile(join(chaosfs.mountpoint, name), "x").then(
      () => "written",
      (error) => error.code,
    );
  const start = (flags) =>
    startFault(["io", "--addr", address, "--id", "a", "--methods", "write", ...flags.split(" ")]);
  return { ...chaosfs, write, start };
}

describeMounted("on a real mount", () => {
  it("withFault fails just the writes that it names, and counts them", async () => {
    const { agent, write, mountpoint } = await setUp();
    const io = { errno: "ENOSPC", methods: ["write"], path: "*.log", volumePath: mountpoint };
    const outcome = await agent.withFault({ io }, () => Promise.all(["a.log", "b.log", "c.db"].map(write)));
    expect(outcome).toMatchObject({ result: ["ENOSPC", "ENOSPC", "written"], matched: 2, hits: 2 });
    expect(await write("a.log")).toBe("written");
    expect(await readFile(join(mountpoint, "a.log"), "utf8")).toBe("x");
  });

  it("Ctrl-C releases a write that the command was delaying", async () => {
    const { write, start } = await setUp();
    const { says, child, done } = start("--delay 1h");
    await says("fault a holds");
    const writing = write("a.log");
    await says("1 hit of 1 matched");
    child.kill("SIGINT");
    expect(await writing).toBe("written");
    expect(await done).toMatchObject({ status: 0, stdout: "fault a recovered: 1 hit of 1 matched\n" });
  });

  it("the command reports a chaosfs that was killed", async () => {
    const { write, start, child } = await setUp();
    const { says, done } = start("--errno EIO");
    await says("fault a holds");
    expect(await write("a.log")).toBe("EIO");
    await says("1 hit of 1 matched");
    child.kill("SIGKILL");
    expect(await done).toMatchObject({ status: 1, stdout: "fault a lost; last seen with 1 hit of 1 matched\n" });
  });
});
