// Real programs that check their own data, and races against the mount's privileged server.
import { execFile, spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { describeIf } from "../../support/needs.js";
import { application, describeMounted, mounted } from "./mounting.js";

const run = promisify(execFile);
const describeWith = (program: string) => describeIf(!spawnSync(program, ["--version"]).error, program);

describeMounted("on an idle mount", () => {
  describeWith("fio")("fio", () => {
    it.each([
      { io: "buffered writes of odd sizes", flags: "--ioengine=psync --bsrange=512-70000 --bs_unaligned" },
      { io: "asynchronous direct writes", flags: "--ioengine=libaio --direct=1 --iodepth=16 --bsrange=4k-128k" },
      { io: "stores to a mapping", flags: "--ioengine=mmap --bs=4k" },
    ])("verifies $io, through the mount and beneath it", async ({ flags }) => {
      const mount = await mounted();
      const job = `--name=job --rw=randwrite --size=4m --numjobs=3 --verify=crc32c --verify_state_save=0 ${flags}`;
      const fio = (folder: string, ...more: string[]) =>
        run("fio", [...job.split(" "), `--directory=${folder}`, "--group_reporting", "--output-format=json", ...more]);
      for (const { stdout } of [await fio(mount.mountpoint), await fio(mount.original, "--verify_only")]) {
        const [{ error, read }] = JSON.parse(stdout.slice(stdout.indexOf("{"))).jobs;
        expect(error).toBe(0);
        expect(read.io_bytes).toBeGreaterThan(4 << 20);
      }
    });
  });

  describeWith("sqlite3")("SQLite in WAL mode", () => {
    it.each([
      { mount: "a mount", flags: [] },
      { mount: "a shared mount", flags: ["-shared"] },
    ])("loses no update of four processes on $mount", async ({ flags }) => {
      const mount = await mounted({ flags });
      const sqlite = async (folder: string, ...sql: string[]) =>
        (await run("sqlite3", ["-bail", join(folder, "db"), ".timeout 60000", ...sql])).stdout;
      const schema = "CREATE TABLE log (n INTEGER PRIMARY KEY, filler)";
      expect(await sqlite(mount.mountpoint, "PRAGMA journal_mode=WAL", schema)).toBe("wal\n");

      // A writer that saw a stale log would repeat a key. Checkpoints are frequent, so that they meet the writers.
      const append = "BEGIN IMMEDIATE; INSERT INTO log SELECT count(*) + 1, randomblob(3000) FROM log; COMMIT";
      const writer = () => sqlite(mount.mountpoint, "PRAGMA wal_autocheckpoint=20", ...Array(50).fill(append));
      await Promise.all(Array.from({ length: 4 }, writer));

      for (const folder of [mount.mountpoint, mount.original]) {
        expect(await sqlite(folder, "PRAGMA integrity_check", "SELECT count(*), max(n) FROM log")).toBe(
          "ok\n200|200\n",
        );
      }
    });
  });

  it("a folder that keeps trading places with a symlink beneath never leads chaosfs outside", async () => {
    const mount = await mounted();
    const outside = join(mount.folder, "outside");
    mkdirSync(outside, { mode: 0o700 });
    writeFileSync(join(outside, "file"), "untouched", { mode: 0o600 });
    mkdirSync(join(mount.original, "folder"));
    symlinkSync(outside, join(mount.original, "link"));
    // The user has no right to `outside`, so only chaosfs could change it.
    const [beneath, user] = [await application(mount.original), await mount.application({ uid: 1000 })];
    await beneath(({ fs, calls, kept }) => {
      fs.chmodSync("folder", 0o777);
      kept.timer = setInterval(() => calls.rename("folder", "link", 2));
    });

    await user(({ fs, attempt }) => {
      const seen = { ok: 0, EACCES: 0 };
      while (seen.ok < 200 || seen.EACCES < 200) {
        seen[attempt(() => fs.writeFileSync("folder/file", "changed"))]++;
        attempt(() => fs.chmodSync("folder/file", 0o666));
        attempt(() => fs.renameSync("folder/file", "folder/moved"));
        attempt(() => fs.unlinkSync("folder/moved"));
      }
    });
    expect(readdirSync(outside)).toEqual(["file"]);
    expect(readFileSync(join(outside, "file"), "utf8")).toBe("untouched");
    expect(statSync(join(outside, "file")).mode).toBe(0o100600);
  });
});
