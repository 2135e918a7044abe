import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, statfsSync, writeFileSync } from "node:fs";
import { release } from "node:os";
import { join } from "node:path";
import { describeIf } from "../../support/needs.js";
import { untilTrue } from "../../support/until.js";
import { describeMounted, layout, mounted, unmountAfterTest } from "./mounting.js";

const isRecent = release().localeCompare("6.9", "en", { numeric: true }) >= 0;
const flags = ["-passthrough=*.fast"];

/** The temporary directory may itself be on overlayfs. */
function onTmpfs() {
  const at = layout();
  execFileSync("mount", ["-t", "tmpfs", "tmpfs", at.original]);
  unmountAfterTest(at.original);
  return at;
}

describeMounted("passthrough", () => {
  describeIf(isRecent, "Linux 6.9")("where the kernel has it", () => {
    it("keeps reads and writes of matching files from faults, and says so", async () => {
      const mount = await mounted({ at: onTmpfs(), flags });
      const run = await mount.application();
      const fault = await mount.fault({ errno: "EIO", methods: ["read", "write", "fsync"] });
      expect(fault.applied.warnings).toEqual([expect.stringMatching(/files that match \*\.fast/)]);
      const results = await run(({ fs, attempt }) =>
        ["a.fast", "a.slow"].map((name) => {
          const fd = fs.openSync(name, "w+");
          return [attempt(() => fs.writeSync(fd, "abc")), attempt(() => fs.fsyncSync(fd))];
        }),
      );
      expect(results).toEqual([
        [3, "EIO"],
        ["EIO", "EIO"],
      ]);
      expect(readFileSync(join(mount.original, "a.fast"), "utf8")).toBe("abc");
      await fault.recover();

      for (const path of ["*.fast", "wal/0?.fast", join(mount.mountpoint, "a.fast")]) {
        await expect(mount.fault({ errno: "EIO", methods: ["write"], path })).rejects.toThrow(/selects nothing else/);
      }
      for (const path of ["a.*", "*.{fast,slow}", "*fast"])
        await mount.fault({ delay: "1ms", methods: ["read"], path });
      const onOpen = await mount.fault({ errno: "EMFILE", methods: ["open"] });
      expect(onOpen.applied.warnings).toEqual([]);
      expect(await run(({ fs, attempt }) => attempt(() => fs.openSync("a.fast")))).toBe("EMFILE");
    });

    it.each([0, 1234])("behaves as the bare directory for uid %d", async (uid) => {
      const mount = await mounted({ at: onTmpfs(), flags });
      const steps = async ({ fs, c, lock, map, attempt }, name) => {
        const fd = fs.openSync(name, "w+");
        const appending = fs.openSync(name, "a");
        const seen: unknown[] = [];
        fs.fchmodSync(fd, 0o6755);
        fs.writeSync(fd, "start");
        fs.writeSync(appending, "-end");
        seen.push(fs.fstatSync(fd).mode, fs.statSync(name).size, fs.readFileSync(name, "utf8"));
        fs.futimesSync(fd, 1, 1);
        fs.writeSync(fd, "!", 8191);
        seen.push(fs.statSync(name).mtimeMs > 1000, c("long lseek(int, long, int)", fd, 0, 2));
        fs.futimesSync(fd, 1, 1);
        const mapping = map(fd, 4096);
        mapping.bytes.write("S");
        seen.push(mapping.sync(), fs.fstatSync(fd).mtimeMs > 1000, fs.readFileSync(name, "latin1").slice(0, 5));
        const direct = () => fs.openSync(name, fs.constants.O_DIRECT | fs.constants.O_WRONLY);
        seen.push(attempt(() => fs.writeSync(direct(), mapping.bytes, 0, 4096, 8192)));
        seen.push(lock(fd, 37, "write"), lock(appending, 37, "write"), fs.fstatSync(fd).size);
        fs.truncateSync(name, 2);
        fs.writeSync(appending, "+");
        return [...seen, fs.readFileSync(name, "utf8")];
      };
      const run = await mount.application({ uid });
      const bare = await run(steps, join(mount.original, "bare"));
      expect(bare.at(-1)).toBe("St+");
      expect(await run(steps, "a.fast")).toEqual(bare);
    });

    it.each([
      { move: "renameSync", from: "a.fast", to: "a.slow" },
      { move: "renameSync", from: "a.slow", to: "a.fast" },
      { move: "linkSync", from: "a.fast", to: "a.slow" },
      { move: "linkSync", from: "a.slow", to: "a.fast" },
    ])("keeps an open file whole after $move from $from to $to, and faults reach it", async (names) => {
      const mount = await mounted({ at: onTmpfs(), flags });
      const run = await mount.application();
      const texts = await run(({ fs, map, kept }, { move, from, to }) => {
        const first = fs.openSync(from, "w+");
        fs.writeSync(first, "one");
        const { bytes } = map(first, 3);
        fs[move](from, to);
        kept.second = fs.openSync(to, "as+");
        fs.writeSync(kept.second, "two");
        fs.closeSync(first);
        const before = fs.readFileSync(to, "utf8");
        bytes.write("ONE");
        return [before, fs.readFileSync(to, "utf8")];
      }, names);
      expect(texts).toEqual(["onetwo", "ONEtwo"]);
      await mount.fault({ errno: "EIO", methods: ["read", "write"] });
      const results = await run(({ fs, attempt, kept }) => [
        attempt(() => fs.readSync(kept.second, Buffer.alloc(1), 0, 1, 0)),
        attempt(() => fs.writeSync(kept.second, "x")),
      ]);
      expect(results).toEqual(["EIO", "EIO"]);
    });

    it("spares matching files a mistake, a throttle and an errno that all hit the others", async () => {
      const mount = await mounted({ at: onTmpfs(), flags });
      const run = await mount.application();
      await run(({ fs, kept }) => {
        for (const name of ["a.fast", "b.fast", "c.slow"]) fs.writeFileSync(name, "x".repeat(4096));
        fs.openSync("b.fast");
        fs.renameSync("b.fast", "b.moved");
        kept.fds = ["a.fast", "b.moved", "c.slow"].map((name) => fs.openSync(name, "r+"));
      });
      const faults = [
        await mount.fault({ mistake: {}, methods: ["read"] }),
        await mount.fault({ throttle: 1 << 20, methods: ["read"] }),
        await mount.fault({ errno: "ENOSPC", methods: ["write"] }),
      ];
      const use = ({ fs, kept, attempt }) =>
        kept.fds.map((fd) => {
          const data = Buffer.alloc(4096);
          fs.readSync(fd, data, 0, 4096, 0);
          return `${data.filter((byte) => byte === 0).length} wrong, ${attempt(() => fs.writeSync(fd, "x", 0))}`;
        });
      expect(await run(use)).toEqual(["0 wrong, 1", "1 wrong, ENOSPC", "1 wrong, ENOSPC"]);
      for (const fault of faults) expect(await fault.recover()).toMatchObject({ hits: 2 });
      expect(await run(use)).toEqual(Array(3).fill("0 wrong, 1"));
    });

    it("lets go of a deleted file that many opened at once", async () => {
      const mount = await mounted({ at: onTmpfs(), flags });
      const freeInodes = () => statfsSync(mount.original).ffree;
      const run = await mount.application();
      await run(({ fs }) => fs.writeFileSync("a.fast", "data"));
      const withFile = freeInodes();
      await run(async ({ fs }) => {
        const reader = async () => {
          for (let round = 0; round < 50; round++) await fs.promises.readFile("a.fast");
        };
        await Promise.all([reader(), reader(), reader(), reader()]);
        fs.unlinkSync("a.fast");
      });
      await untilTrue(() => freeInodes() > withFile);
    });
  });

  it.each([
    { when: "on a stacked file system", stacked: true, through: [] },
    { when: "in a user namespace", stacked: false, through: ["unshare", "--map-root-user", "--mount"] },
  ])("serves files as usual $when, and says so once", async ({ stacked, through }) => {
    const at = onTmpfs();
    if (stacked) {
      const parts = ["lowerdir", "upperdir", "workdir"].map((part) => [part, join(at.original, part)]);
      for (const [, path] of parts) mkdirSync(path);
      const options = parts.map((part) => part.join("=")).join();
      execFileSync("mount", ["-t", "overlay", "-o", options, "overlay", at.original]);
    }
    writeFileSync(join(at.original, "a.fast"), "data");
    const mount = await mounted({ at, flags, through });
    const cat = ["--target", String(mount.child.pid), ...(stacked ? [] : ["--user"]), "--mount", "cat"];
    const read = () => execFileSync("nsenter", [...cat, join(mount.mountpoint, "a.fast")], { stdio: "pipe" });
    expect(String(read()) + String(read())).toBe("datadata");
    const fault = await mount.fault({ errno: "EIO", methods: ["read"], path: "*.fast" });
    expect(fault.applied.warnings).toEqual([]);
    expect(read).toThrow(/Input\/output error/);
    await untilTrue(() => mount.log().includes("no passthrough"));
    expect(mount.log().match(/passthrough/g)).toHaveLength(1);
  });
});
