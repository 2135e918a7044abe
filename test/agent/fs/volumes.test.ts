import { spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { root } from "../../support/cli.js";
import { describeMounted, layout, mounted, mountsAt, unmountAfterTest } from "./mounting.js";

function append(path: string) {
  try {
    appendFileSync(path, "x");
    return "ok";
  } catch (error) {
    return error.code;
  }
}

describeMounted("chaosfs with several volumes", () => {
  it("keeps their files apart, and finds a fault's files through any view", async () => {
    const [first, second] = [layout(), layout()];
    unmountAfterTest(second.mountpoint);
    const flags = ["-view=/db", "-view=/wal", "-subpath=log", "-view=/mine", "-subpath=pods/$(POD)"];
    flags.push(`-original=${second.original}`, `-mountpoint=${second.mountpoint}`, "-view=/cache");
    const { fault } = await mounted({ at: first, flags });
    mkdirSync(join(first.mountpoint, "pods/a"));
    const files = {
      table: join(first.mountpoint, "file"),
      log: join(first.mountpoint, "log/file"),
      mine: join(first.mountpoint, "pods/a/file"),
      cache: join(second.mountpoint, "file"),
    };
    for (const [filter, hit] of [
      [{}, "table log mine cache"],
      [{ volumePath: "/db" }, "table log mine"],
      [{ volumePath: "/wal" }, "log"],
      [{ path: "/mine/file" }, "mine"],
      [{ path: "/db/log/*" }, "log"],
      [{ path: "/cache/*" }, "cache"],
      [{ volumePath: "/wal", path: "/db/**" }, ""],
    ] as const) {
      const active = await fault({ errno: "EIO", methods: ["write"], ...filter });
      const failed = Object.keys(files).filter((name) => append(files[name]) === "EIO");
      expect([filter, failed.join(" ")]).toEqual([filter, hit]);
      await active.recover();
    }
    expect([first, second].map(({ original }) => readFileSync(join(original, "file"), "utf8"))).toEqual([
      "xxxxx",
      "xxxxx",
    ]);
  });

  it("makes a missing subPath with the volume's mode, and never through a symlink", async () => {
    const [at, outside] = [layout(), layout().original];
    symlinkSync(outside, join(at.original, "link"));
    await mounted({ at, flags: ["-view=/a", "-subpath=new/deep", "-view=/b", "-subpath=link/escaped"] });
    expect(statSync(join(at.original, "new/deep")).mode).toBe(statSync(at.original).mode);
    expect(readdirSync(outside)).toEqual([]);
  });

  it("with -keep-mounted, leaves each mount to unmount.sh, which leaves nothing to write to", async () => {
    const at = layout();
    const start = () => mounted({ at, flags: ["-keep-mounted"] });
    for (const signal of ["SIGTERM", "SIGKILL"] as const) {
      const { child, exited } = await start();
      child.kill(signal);
      await exited;
    }
    expect([mountsAt(at.mountpoint), append(join(at.mountpoint, "file"))]).toEqual([2, "ENOTCONN"]);

    const unmounter = spawn(join(root, "scripts/unmount.sh"), [at.folder]);
    await once(unmounter.stdout, "data");
    unmounter.kill();
    expect(await once(unmounter, "exit")).toEqual([0, null]);
    expect([mountsAt(at.mountpoint), append(join(at.mountpoint, "file"))]).toEqual([0, "ENOTDIR"]);

    await start();
    expect(append(join(at.mountpoint, "file"))).toBe("ok");
  });
});
