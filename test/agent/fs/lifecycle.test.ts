import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer, type AddressInfo } from "node:net";
import { join } from "node:path";
import { root } from "../../support/cli.js";
import { untilTrue } from "../../support/until.js";
import { application, chaosfsProgram, describeMounted, flagsOf, layout, mounted, mountsAt } from "./mounting.js";
import { unmountAfterTest, type Layout } from "./mounting.js";

const write = ({ fs, attempt }, path) => attempt(() => fs.writeFileSync(path, "text"));

function init({ folder, mountpoint, original }: Layout) {
  const args = ["-d", mountpoint, "-f", original, "-s", join(folder, "scripts")];
  return spawnSync(join(root, "scripts/init.sh"), args, { encoding: "utf8" });
}

describeMounted("starting", () => {
  it("replaces a stale pid file", async () => {
    const at = layout();
    writeFileSync(at.pidFile, "1\n");
    const { child } = await mounted({ at });
    expect(readFileSync(at.pidFile, "utf8")).toBe(`${child.pid}\n`);
  });

  it("satisfies wait-fuse.sh, unless the pid file has outlived the mount", async () => {
    const { pidFile } = await mounted();
    const wait = [join(root, "scripts/wait-fuse.sh"), "-f", pidFile, "-r", "0"];
    expect(spawnSync("sh", wait).status).toBe(0);
    const withoutMounts = [
      "--mount",
      "--propagation=private",
      "sh",
      "-c",
      'umount --all --lazy --types fuse.chaosfs; exec "$@"',
      "-",
      ...wait,
    ];
    expect(spawnSync("unshare", withoutMounts, { encoding: "utf8" })).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/no chaosfs mount shows in this container/),
    });
  });

  it("takes over from a killed predecessor, whose mount gave errors meanwhile", async () => {
    const first = await mounted();
    const app = await application("/");
    const file = join(first.mountpoint, "file");
    first.child.kill("SIGKILL");
    await first.exited;
    expect(await app(write, file)).toBe("ENOTCONN");
    expect(init(first)).toMatchObject({ status: 0 });

    const second = await mounted({ at: first });
    expect(await app(write, file)).toBe("ok");
    second.child.kill("SIGTERM");
    expect(await second.exited).toBe(0);
    expect(mountsAt(first.mountpoint)).toBe(0);
  });

  it("leaves a living predecessor alone", async () => {
    const first = await mounted();
    await expect(mounted({ at: first })).rejects.toThrow(/another chaosfs is serving/);
    expect(await (await first.application())(write, "file")).toBe("ok");
    expect(existsSync(first.pidFile)).toBe(true);
  });

  const withoutDevices = ["unshare", "--mount", "sh", "-c", 'mount -t tmpfs none /dev && exec "$@"', "-"];
  it.each([
    { without: "/dev/fuse", through: withoutDevices, says: /\/dev\/fuse is missing/ },
    { without: "the right to mount", through: ["setpriv", "--bounding-set=-sys_admin"], says: /EPERM.*privileged/ },
    {
      without: "the right to act as a user",
      through: ["setpriv", "--bounding-set=-setuid"],
      says: /SETUID.*privileged/,
    },
    { without: "a place for the pid file", flags: ["-pidfile=/proc/version/pid"], says: /cannot write the pid file/ },
  ])("fails without $without, and leaves no mount", async ({ says, through, flags }) => {
    const at = layout();
    await expect(mounted({ at, through, flags })).rejects.toThrow(says);
    expect([mountsAt(at.mountpoint), existsSync(at.pidFile)]).toEqual([0, false]);
  });

  it("fails on a port in use, and leaves no mount", async () => {
    const taken = createServer().listen(0, "127.0.0.1").unref();
    await once(taken, "listening");
    const at = layout();
    unmountAfterTest(at.mountpoint);
    const args = [chaosfsProgram, ...flagsOf(at), "-addr", `:${(taken.address() as AddressInfo).port}`];
    const { status, stderr } = spawnSync(process.execPath, args, { encoding: "utf8", timeout: 30_000 });
    taken.close();
    expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringMatching(/address already in use/) });
    expect(mountsAt(at.mountpoint)).toBe(0);
  });
});

describeMounted("stopping", () => {
  it("is prompt outside a pod, even with a file open, and leaves the directory as it was", async () => {
    const mount = await mounted();
    await (
      await mount.application()
    )(({ fs }) => fs.openSync("file", "w"));
    mount.child.kill("SIGTERM");
    expect(await mount.exited).toBe(0);
    expect([mountsAt(mount.mountpoint), readdirSync(mount.mountpoint), existsSync(mount.pidFile)]).toEqual([
      0,
      [],
      false,
    ]);
  });

  it("follows an unmount by someone else", async () => {
    const mount = await mounted();
    spawnSync("umount", [mount.mountpoint]);
    expect(await mount.exited).toBe(0);
  });

  it("in a pod ends the faults and serves on", async () => {
    const mount = await mounted({ env: { PILLION_GRACE_PERIOD_SECONDS: "600" } });
    const app = await mount.application();
    const fault = await mount.fault({ delay: "1h", errno: "EIO", methods: ["write"] });
    const held = app(write, "held");
    await untilTrue(async () => (await fault.status()).hits > 0);
    mount.child.kill("SIGTERM");
    expect([await held, await app(write, "last")]).toEqual(["ok", "ok"]);
    expect(readdirSync(mount.original)).toEqual(["held", "last"]);
  });

  it.each([
    { then: "the volume can be deleted", next: (at) => rmSync(at.folder, { recursive: true }) },
    {
      then: "init.sh runs again",
      next: (at) => expect([init(at).status, readdirSync(at.mountpoint)]).toEqual([0, []]),
    },
    { then: "chaosfs starts again", next: (at) => mounted({ at }) },
  ])("in a pod fails even root's late write, and $then", async ({ next }) => {
    const mount = await mounted({ env: { PILLION_GRACE_PERIOD_SECONDS: "1" } });
    const app = await application("/");
    mount.child.kill("SIGTERM");
    expect(await mount.exited).toBe(0);
    expect(await app(write, join(mount.mountpoint, "late"))).toBe("ENOTDIR");
    await next(mount);
  });
});

describeMounted("a crash of every worker", () => {
  it("loses no open file, lock, delayed call, fault or count", async () => {
    const mount = await mounted({ env: { NODE_OPTIONS: `--import=${join(root, "test/agent/fs/crash-workers.js")}` } });
    const [app, other] = [await mount.application(), await mount.application()];
    await app(({ fs, kept, lock }) => lock((kept.fd = fs.openSync("file", "w")), 6, "write"));
    const failing = await mount.fault({ errno: "EIO", methods: ["mkdir"] });
    const delaying = await mount.fault({ delay: "1h", methods: ["write"] });
    const mkdir = () => other(({ fs, attempt }) => attempt(() => fs.mkdirSync("folder")));
    await mkdir();
    const held = app(({ fs, kept }) => fs.writeSync(kept.fd, "kept"));
    // A hit is counted sooner, while the write is still in a worker's hands and would die with it.
    await untilTrue(() => mount.log().includes("a delay was handed over"));

    mount.child.kill("SIGUSR2");
    // A worker that waits in the kernel dies when it is next woken.
    await untilTrue(async () => {
      await other(({ fs, attempt }) => attempt(() => fs.statfsSync(".")));
      return mount.log().includes("every worker has ended");
    });
    expect(mount.log()).toMatch(/worker died[^]*worker died/);

    expect(await mkdir()).toBe("EIO");
    expect(await failing.recover()).toMatchObject({ hits: 2 });
    expect(await other(({ fs, lock }) => lock(fs.openSync("file", "r+"), 6, "write"))).toBe("EAGAIN");
    await delaying.recover();
    expect(await held).toBe(4);
    expect(readFileSync(join(mount.original, "file"), "utf8")).toBe("kept");
  });
});

describeMounted("a crash of one worker", () => {
  async function crashingWhile(point: string) {
    const at = layout();
    const preload = `--import=${join(root, "test/agent/fs/crash-at.js")}`;
    const env = { NODE_OPTIONS: preload, CRASH_AT: point, CRASH_MARK: join(at.folder, "crashed") };
    const mount = await mounted({ at, env });
    return { ...mount, app: await mount.application(), died: () => untilTrue(() => /worker died/.test(mount.log())) };
  }
  const statfs = ({ fs, attempt }) => attempt(() => void fs.statfsSync("."));

  it("fails the request that it has just read, and leaves no caller waiting", async () => {
    const { app, fault } = await crashingWhile("learning of a fault");
    await fault({ errno: "ENOSPC", methods: ["mkdir"] });
    expect([await app(statfs), await app(statfs)]).toEqual(["EIO", "ok"]);
  });

  it("fails the delayed request that it has just taken up", async () => {
    const { app, fault } = await crashingWhile("learning of its end");
    const delaying = await fault({ delay: "1h", methods: ["statfs"] });
    const held = app(statfs);
    await untilTrue(async () => (await delaying.status()).hits > 0);
    await delaying.recover();
    expect(await held).toBe("EIO");
  });

  it("does not fail a write that it has handed over to be delayed, and that is still to be made", async () => {
    const { app, fault, died, original } = await crashingWhile("handing a delay over");
    const delaying = await fault({ delay: "1h", methods: ["write"] });
    const held = app(write, "file");
    await died();
    await delaying.recover();
    expect([await held, readFileSync(join(original, "file"), "utf8")]).toEqual(["ok", "text"]);
  });

  it("does not fail a wait for a lock that it has handed over", async () => {
    const { app, application, died } = await crashingWhile("handing a lock over");
    const [F_SETLK, F_SETLKW] = [6, 7];
    const take = ({ fs, kept, lock }, command) => lock((kept.fd = fs.openSync("file", "w")), command, "write");
    const taken = await app(take, F_SETLK);
    const waiting = (await application())(take, F_SETLKW);
    await died();
    await app(({ fs, kept }) => fs.closeSync(kept.fd));
    expect(await waiting).toBe(taken);
  });
});
