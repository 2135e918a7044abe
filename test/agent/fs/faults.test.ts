import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { errnoName } from "../../../src/api/errno.js";
import { untilTrue } from "../../support/until.js";
import { describeMounted, layout, mounted, mountedForSuite } from "./mounting.js";
import { hitsReach, withOpenFile } from "./open-file.js";

const write = ({ fs, kept, attempt }) => attempt(() => fs.writeSync(kept.fd, "y", 0));
const read = ({ fs, kept, attempt }) => attempt(() => fs.readSync(kept.fd, Buffer.alloc(1), 0, 1, 0));
const writeTo = ({ fs, attempt }, ...names) => names.map((name) => attempt(() => fs.writeFileSync(name, "text")));

/** For each method, a call that uses it once, and works again afterwards. */
const calls = {
  open: ({ fs }) => fs.openSync("file"),
  create: ({ fs }) => fs.openSync("new", "w"),
  read: ({ fs, kept }) => fs.readSync(kept.fd, Buffer.alloc(9), 0, 9, 0),
  write: ({ fs, kept }) => fs.writeSync(kept.fd, "y"),
  fsync: ({ fs, kept }) => fs.fdatasyncSync(kept.fd),
  fsyncdir: ({ fs }) => fs.fsyncSync(fs.openSync(".")),
  flush: ({ fs }) => fs.closeSync(fs.openSync("file")),
  getattr: ({ fs, kept }) => fs.fstatSync(kept.fd).size,
  truncate: ({ fs, kept }) => fs.ftruncateSync(kept.fd, 99),
  chmod: ({ fs }) => fs.chmodSync("file", 0o600),
  chown: ({ fs }) => fs.chownSync("file", 1, 1),
  utimens: ({ fs }) => fs.utimesSync("file", 1, 1),
  setattr: ({ fs }) => fs.chmodSync("file", 0o640),
  lookup: ({ fs }) => fs.statSync("absent", { throwIfNoEntry: false }),
  mkdir: ({ fs }) => fs.mkdirSync("folder"),
  opendir: ({ fs }) => fs.readdirSync("folder"),
  readdir: ({ fs }) => fs.readdirSync("folder"),
  rmdir: ({ fs }) => fs.rmdirSync("folder"),
  symlink: ({ fs }) => fs.symlinkSync("file", "link"),
  readlink: ({ fs }) => fs.readlinkSync("link"),
  link: ({ fs }) => fs.linkSync("new", "twin"),
  rename: ({ fs }) => fs.renameSync("twin", "other"),
  unlink: ({ fs }) => fs.unlinkSync("other"),
  statfs: ({ fs }) => fs.statfsSync("."),
  mknod: ({ c }) => c("int mkfifo(str, uint)", "fifo", 0o600),
  allocate: ({ c, kept }) => c("int fallocate(int, int, long, long)", kept.fd, 0, 0, 9),
  setxattr: ({ c }) => c("int setxattr(str, str, str, size_t, int)", "file", "trusted.k", "v", 1, 0),
  getxattr: ({ c }) => c("long getxattr(str, str, void *, size_t)", "file", "trusted.k", null, 0),
  listxattr: ({ c }) => c("long listxattr(str, void *, size_t)", "file", null, 0),
  removexattr: ({ c }) => c("int removexattr(str, str)", "file", "trusted.k"),
  getlk: ({ lock, kept }) => lock(kept.fd, 5, "write"),
  setlk: ({ lock, kept }) => lock(kept.fd, 6, "write"),
  setlkw: ({ lock, kept }) => lock(kept.fd, 7, "write"),
};

describeMounted("an errno fault", () => {
  const mount = mountedForSuite();

  it("fails each method once, and is gone when it ends", async () => {
    const { app, fault } = await withOpenFile(mount());
    for (const [method, call] of Object.entries(calls)) {
      const outcome = async () => {
        const result = await app((tools, source) => tools.attempt(() => eval(source)(tools)), String(call));
        return /^E[A-Z]+$/.test(result) ? result : "ok";
      };
      const applied = await fault({ errno: "ENOSPC", methods: [method] });
      const during = await outcome();
      const { hits } = await applied.recover();
      expect([method, during, hits, await outcome()]).toEqual([method, "ENOSPC", 1, "ok"]);
    }
  });

  it("hits each read of a cached file, and no stat or write", async () => {
    const { app, fault } = await withOpenFile(mount());
    const applied = await fault({ errno: "EIO", methods: ["read"] });
    for (let n = 0; n < 20; n++) expect(await app(read)).toBe("EIO");
    expect([await app(write), await app(calls.getattr)]).toEqual([1, 65536]);
    expect(await applied.recover()).toMatchObject({ matched: 20, hits: 20 });
    expect(await app(read)).toBe(1);
  });

  it("hits a name that the kernel has cached", async () => {
    const { app, fault } = await withOpenFile(mount());
    await fault({ errno: "EIO", methods: ["lookup"] });
    expect(await app(({ fs, attempt }) => attempt(() => fs.statSync("file").size))).toBe("EIO");
  });

  it.each([
    { errno: "EIO", methods: ["lookup"] },
    { errno: "ESTALE", methods: ["open"] },
  ])("warns that the kernel hides one $errno on $methods, but not two", async (io) => {
    const { app, agent } = await withOpenFile(mount());
    const open = () => app(({ fs, attempt }) => attempt(() => fs.closeSync(fs.openSync("file"))));
    const warnings = [expect.stringContaining("hides the hit")];
    expect(await agent.withFault({ io: { ...io, times: 1 } }, open)).toMatchObject({ result: "ok", warnings });
    expect(await agent.withFault({ io: { ...io, times: 2 } }, open)).toMatchObject({ result: io.errno });
  });

  it("selects by the path that the application sees", async () => {
    const { app, fault, mountpoint } = await withOpenFile(mount());
    await app(({ fs }) => fs.mkdirSync("wal"));
    await fault({ errno: "EIO", methods: ["write"], path: "*.log" });
    await fault({ errno: "EROFS", methods: ["create"], path: `${mountpoint}/wal/*.seg`, volumePath: mountpoint });
    expect(await app(writeTo, "a.log", "wal/b.log", "a.txt", "a.seg", "wal/b.seg")).toEqual([
      "EIO",
      "EIO",
      "ok",
      "ok",
      "EROFS",
    ]);
  });

  it("follows an open, cached file into its glob and out again", async () => {
    const { app, fault } = await withOpenFile(mount());
    const rename = (from, to) => app(({ fs }, ...names) => fs.renameSync(...names), from, to);
    await app(({ fs }) => fs.mkdirSync("cold"));
    await fault({ errno: "EIO", methods: ["read", "write"], path: "hot/*" });
    await rename("file", "cold/file");
    expect([await app(write), await app(read)]).toEqual([1, 1]);
    await rename("cold", "hot");
    expect([await app(read), await app(write)]).toEqual(["EIO", "EIO"]);
    await rename("hot/file", "file");
    expect([await app(write), await app(read)]).toEqual([1, 1]);
    await rename("file", "hot/file");
    expect(await app(read)).toBe("EIO");
  });

  it("hits the same calls for the same seed, and counts them", async () => {
    const { app, fault } = await withOpenFile(mount());
    const failuresFor = async (seed) => {
      const applied = await fault({ errno: "EIO", methods: ["write"], percent: 30, seed });
      const results: unknown[] = await app(({ fs, kept, attempt }) =>
        Array.from({ length: 1000 }, () => attempt(() => fs.writeSync(kept.fd, "y", 0))),
      );
      const failures = results.flatMap((result, n) => (result === "EIO" ? [n] : []));
      expect(await applied.recover()).toMatchObject({ matched: 1000, hits: failures.length });
      return failures;
    };
    const first = await failuresFor(7);
    expect(Math.abs(first.length - 300)).toBeLessThan(50);
    expect(await failuresFor(7)).toEqual(first);
    expect(await failuresFor(8)).not.toEqual(first);
  });

  it("selects by an expression on the path below the mount point", async () => {
    const { app, fault } = await withOpenFile(mount());
    await app(({ fs }) => fs.mkdirSync("wal"));
    await fault({ errno: "EIO", methods: ["write"], pathRegex: "^wal/\\d" });
    expect(await app(writeTo, "wal/1.seg", "wal/a", "1")).toEqual(["EIO", "ok", "ok"]);
  });

  it("draws a random errno from 7 to 53, but never ENOSYS", async () => {
    const { app, fault } = await withOpenFile(mount());
    await fault({ errno: "random", methods: ["write"], seed: 1 });
    const names: string[] = await app(({ fs, kept, attempt }) =>
      Array.from({ length: 1000 }, () => attempt(() => fs.writeSync(kept.fd, "y", 0))),
    );
    const expected = Array.from({ length: 47 }, (_, n) => errnoName(7 + n)).filter((name) => name !== "ENOSYS");
    expect(new Set(names)).toEqual(new Set(expected));
  });

  it("hits the Nth call alone, counted afresh for a new rule with the same id", async () => {
    const { app, agent } = await withOpenFile(mount());
    for (const errno of ["EIO", "ENOSPC"]) {
      const applied = await agent.apply({ id: "a", io: { errno, methods: ["write"], after: 2, times: 1 } });
      expect([await app(write), await app(write), await app(write), await app(write)]).toEqual([1, 1, errno, 1]);
      expect(await applied.status()).toMatchObject({ matched: 4, hits: 1 });
    }
  });

  it("keeps to its times while many threads call at once", async () => {
    const { app, fault } = await withOpenFile(mount());
    const applied = await fault({ errno: "EIO", methods: ["fsync"], after: 100, times: 37, percent: 50 });
    const failures = await app(async ({ fs }) => {
      let failures = 0;
      const sync = async (_, n) => {
        const file = await fs.promises.open(`${n}`, "w");
        for (let call = 0; call < 25; call++) await file.sync().catch(() => failures++);
        await file.close();
      };
      await Promise.all(Array.from({ length: 16 }, sync));
      return failures;
    });
    expect([failures, await applied.recover()]).toMatchObject([37, { matched: 400, hits: 37 }]);
  });

  it("leaves old and new descriptors working when it expires", async () => {
    const { app, agent } = await withOpenFile(mount());
    const applied = await agent.apply({ io: { errno: "EIO" }, duration: "100ms" });
    await untilTrue(async () => (await applied.status()).state === "expired");
    expect([await app(write), await app(read), await app(writeTo, "new")]).toEqual([1, 1, ["ok"]]);
  });

  it("spares a shared mapping that is held across it", async () => {
    const { app, fault, original } = await withOpenFile(mount());
    await app(({ map, kept }) => (kept.mapping = map(kept.fd, 65536)).bytes.write("before"));
    const applied = await fault({ errno: "EIO", methods: ["read"] });
    await app(({ kept }) => kept.mapping.bytes.write(" during", 6));
    await applied.recover();
    expect(await app(({ kept }) => kept.mapping.sync())).toBe(0);
    expect(readFileSync(join(original, "file"), "utf8")).toMatch(/^before duringx+$/);
  });

  it.each([
    {
      io: { errno: "EIO", volumePath: "/elsewhere" },
      says: /\/elsewhere is not covered; this agent covers \/.*\/data/,
    },
    { io: { errno: "EIO", methods: ["access"] }, says: /no fault can reach access/ },
    { io: { errno: "EIO", methods: ["release"] }, says: /errno cannot affect release/ },
    { io: { errno: "EIOO" }, says: /errno: no errno "EIOO"; did you mean EIO/ },
    { io: { errno: "EIO", methods: ["wrte"] }, says: /methods: no method "wrte"; did you mean write/ },
    { io: { delay: "100" }, says: /delay: "100" has no unit/ },
    { io: { errno: "EIO", percent: 101 }, says: /percent: 101 is not from 0 to 100/ },
    { io: { errno: "EIO", path: "[a" }, says: /path: .*\[/ },
    { io: { errno: "EIO", pathRegex: "(a" }, says: /pathRegex: .*missing closing \)/ },
  ])("is refused as $io, and those in force stay", async ({ io, says }) => {
    const { app, agent } = await withOpenFile(mount());
    await agent.apply({ id: "a", io: { errno: "EDQUOT", methods: ["fsync", "truncate"] } });
    await expect(agent.apply({ id: "a", io })).rejects.toThrow(says);
    expect(await app(({ c, kept }) => c("int fsync(int)", kept.fd))).toBe("EDQUOT");
    expect(await app(write)).toBe(1);
  });
});

describeMounted("a latency fault", () => {
  const mount = mountedForSuite();

  it.each([100, 1024, 4096, 5000])("delays and counts each of 50 writes of %i bytes once", async (size) => {
    const { app, fault } = await withOpenFile(mount());
    const applied = await fault({ delay: "5ms", methods: ["write"] });
    const times: number[] = await app(({ fs, timed }, size) => {
      const fd = fs.openSync("log", "a");
      return Array.from({ length: 50 }, () => timed(() => fs.writeSync(fd, Buffer.alloc(size, 1))).ms);
    }, size);
    expect(Math.min(...times)).toBeGreaterThanOrEqual(5);
    expect(await applied.recover()).toMatchObject({ matched: 50, hits: 50 });
  });

  it("counts a read once, though the data is not cached", async () => {
    const { app, fault, original } = await withOpenFile(mount());
    writeFileSync(join(original, "cold"), Buffer.alloc(1 << 20));
    const applied = await fault({ delay: "1ms", methods: ["read"] });
    expect(await app(({ fs }) => fs.readSync(fs.openSync("cold"), Buffer.alloc(1 << 20)))).toBe(1 << 20);
    expect(await applied.recover()).toMatchObject({ hits: 1 });
  });

  it("counts a read once, though another fault ends while it waits", async () => {
    const { app, fault, original } = await withOpenFile(mount());
    writeFileSync(join(original, "cold"), Buffer.alloc(1 << 20));
    const counting = await fault({ delay: "1ms", methods: ["read"] });
    const holding = await fault({ delay: "1h", methods: ["read"] });
    const reading = app(({ fs }) => fs.readSync(fs.openSync("cold"), Buffer.alloc(1 << 20)));
    await hitsReach(holding, 1);
    await holding.recover();
    expect(await reading).toBe(1 << 20);
    expect(await counting.recover()).toMatchObject({ hits: 1 });
  });

  it("leaves the next fault its first write, though the last one ended on a page boundary", async () => {
    const { app, agent, fault } = await withOpenFile(mount());
    const writeAt = ({ fs, kept, attempt }, offset) => attempt(() => fs.writeSync(kept.fd, "y", offset));
    await agent.withFault({ io: { delay: "1ms", methods: ["write"] } }, () => app(writeAt, 4095));
    await fault({ errno: "EIO", methods: ["write"] });
    expect(await app(writeAt, 4096)).toBe("EIO");
  });

  it("adds to another, and comes before an errno", async () => {
    const { app, fault } = await withOpenFile(mount());
    await fault({ delay: "30ms-40ms", methods: ["write"] });
    await fault({ delay: "50ms", errno: "EIO", methods: ["write"] });
    const { result, ms } = await app(({ fs, kept, timed }) => timed(() => fs.writeSync(kept.fd, "y")));
    expect(result).toBe("EIO");
    expect(ms).toBeGreaterThanOrEqual(80);
  });

  it("holds up no other call while hundreds wait, and lets them succeed when it ends", async () => {
    const { app, fault, original, application } = await withOpenFile(mount());
    const names = Array.from({ length: 200 }, (_, n) => `${n}.slow`);
    for (const name of names) writeFileSync(join(original, name), "text");
    const applied = await fault({ delay: "1h", errno: "EIO", methods: ["lookup"], path: "*.slow" });
    const slow = app(({ fs }, names) => Promise.all(names.map((name) => fs.promises.readFile(name, "utf8"))), names);
    await hitsReach(applied, names.length);
    expect(await (await application())(({ fs }) => fs.readFileSync("file").length)).toBe(65536);
    await applied.recover();
    expect(await slow).toEqual(names.map(() => "text"));
  });

  it("lets a call go, and spares it the errno, when another rule takes its id", async () => {
    const { app, agent } = await withOpenFile(mount());
    const applied = await agent.apply({ id: "a", io: { delay: "1h", errno: "EIO", methods: ["write", "mkdir"] } });
    const writing = app(write);
    await hitsReach(applied, 1);
    await agent.apply({ id: "a", io: { delay: "1h", errno: "EIO", methods: ["mkdir"] } });
    expect(await writing).toBe(1);
  });

  it("is cut short by a signal, and the call succeeds", async () => {
    const { app, fault } = await withOpenFile(mount());
    await app(() => void process.on("SIGUSR2", () => {}));
    const applied = await fault({ delay: "1h", methods: ["write"] });
    const writing = app(write);
    await hitsReach(applied, 1);
    app.child.kill("SIGUSR2");
    expect(await writing).toBe(1);
  });

  it("causes no error in a loop of opens, reads and renames as it comes and goes", async () => {
    const { app, fault, application, original } = await withOpenFile(mount());
    const loop = ({ fs }, role) => {
      const seen = new Set();
      while (!fs.existsSync("stop")) {
        if (role === "reader") seen.add(fs.readFileSync("file", "utf8") === "x".repeat(65536));
        else fs.writeFileSync("next", "x".repeat(65536));
        if (role === "writer") fs.renameSync("next", "file");
      }
      return [...seen];
    };
    const loops = Promise.all([app(loop, "reader"), (await application())(loop, "writer")]);
    for (let round = 0; round < 5; round++) {
      const applied = await fault({ delay: "0ms-2ms" });
      await hitsReach(applied, 100);
      await applied.recover();
    }
    writeFileSync(join(original, "stop"), "");
    expect(await loops).toEqual([[true], []]);
  });
});

describeMounted("5,000 open, cached files", () => {
  it("are each hit by one fault after another, and are whole again after it", async () => {
    const { agent, application } = await mounted();
    const app = await application();
    await app(({ fs, kept }) => {
      kept.fds = Array.from({ length: 5000 }, (_, n) => fs.openSync(`${n}`, "w+"));
      for (const fd of kept.fds) fs.writeSync(fd, "x");
    });
    const look = ({ fs, kept, attempt }) => {
      const data = Buffer.alloc(1);
      const one = (fd) => attempt(() => fs.readSync(fd, data, 0, 1, 0) && `${data} ${fs.fstatSync(fd).size}`);
      return [...new Set(kept.fds.map(one))];
    };
    expect(await app(look)).toEqual(["x 1"]);
    for (const [io, seen] of [
      [{ errno: "EIO", methods: ["read"] }, "EIO"],
      [{ attr: { size: 9 } }, "x 9"],
      [{ mistake: {} }, "\0 1"],
    ] as const) {
      expect(await agent.withFault({ io }, () => app(look))).toMatchObject({ result: [seen], hits: 5000 });
      expect(await app(look)).toEqual(["x 1"]);
    }
  });
});

describeMounted("a slow backing store", () => {
  // One chaosfs is the slow disk of another.
  it.each([
    { method: "fsync", count: 5 },
    { method: "readlink", count: 5 },
  ])("holds up nothing else while $count calls to $method wait for it", async ({ method, count }) => {
    const disk = await mounted();
    const names = Array.from({ length: count }, (_, n) => `${n}`);
    mkdirSync(join(disk.original, "links"));
    for (const name of names) symlinkSync("target", join(disk.original, "links", name));
    const { app, application } = await withOpenFile(await mounted({ at: { ...layout(), original: disk.mountpoint } }));
    const slowness = await disk.fault({ delay: "1h", methods: [method] });
    const slow = app(
      ({ fs: { promises } }, method, names) =>
        Promise.all(
          names.map(async (name) =>
            method === "fsync" ? (await promises.open(name, "w")).sync() : promises.readlink(`links/${name}`),
          ),
        ),
      method,
      names,
    );
    await hitsReach(slowness, count);
    expect(await (await application())(writeTo, "other")).toEqual(["ok"]);
    await slowness.recover();
    expect(await slow).toHaveLength(count);
  });
});
