// A loaded machine can only make a call slower. So these put a floor under each time, and a ceiling only by using a
// rate at which a wrong charge would outlast the test.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describeMounted, mountedForSuite } from "./mounting.js";
import { hitsReach, withOpenFile } from "./open-file.js";

/** Moves `size` bytes `count` times, and gives the bytes moved and the time. */
const transfer = ({ fs, kept, timed }, method, size, count, step = 0) =>
  timed(() => {
    let moved = 0;
    for (let n = 0; n < count; n++) moved += fs[`${method}Sync`](kept.fd, Buffer.alloc(size, 1), 0, size, n * step);
    return moved;
  });

describeMounted("a throttle", () => {
  const mount = mountedForSuite();

  it.each([
    { method: "read", size: 65536, count: 2, step: 0 },
    { method: "read", size: 4096, count: 32, step: 0 },
    { method: "write", size: 65536, count: 2, step: 0 },
    { method: "write", size: 5000, count: 26, step: 30000 },
    { method: "write", size: 100, count: 1300, step: 100 },
  ])("paces $count calls to $method $size bytes of an open, cached file", async ({ method, size, count, step }) => {
    const { app, fault } = await withOpenFile(mount());
    const applied = await fault({ throttle: "1M" });
    const { result, ms } = await app(transfer, method, size, count, step);
    expect(result).toBe(size * count);
    expect(ms).toBeGreaterThanOrEqual(result / 1000 - 1);
    expect(await applied.recover()).toMatchObject({ matched: count, hits: count });
  });

  it("charges a read for its own pages, and not for read-ahead", async () => {
    const { app, fault, original } = await withOpenFile(mount());
    writeFileSync(join(original, "large"), Buffer.alloc(1 << 20));
    await app(({ fs, kept }) => void (kept.fd = fs.openSync("large")));
    await fault({ throttle: "16Ki" });
    // The kernel would read 16 KiB ahead, which takes a second.
    const tries = [];
    while (tries.length < 5 && !tries.some((ms) => ms < 1000)) tries.push((await app(transfer, "read", 4096, 1)).ms);
    expect(tries.at(-1)).toBeGreaterThanOrEqual(230);
    expect(tries.at(-1)).toBeLessThan(1000);
  });

  it("charges nothing for what lies past the end of a file", async () => {
    const { app, fault } = await withOpenFile(mount());
    await app(({ fs, kept }) => fs.ftruncateSync(kept.fd, 2));
    await fault({ throttle: 20 });
    expect(await app(transfer, "read", 4096, 1)).toMatchObject({ result: 2 });
  });

  it("is shared by calls on several files", async () => {
    const { app, fault } = await withOpenFile(mount());
    await fault({ throttle: "1M", methods: ["write"] });
    const ms = await app(async ({ fs }) => {
      const start = performance.now();
      await Promise.all(["a", "b", "c", "d"].map((name) => fs.promises.writeFile(name, Buffer.alloc(50_000))));
      return performance.now() - start;
    });
    expect(ms).toBeGreaterThanOrEqual(199);
  });

  it.each(["read", "write"])("spares other files, and lets a waiting %s go when it ends", async (method) => {
    const { app, fault, application } = await withOpenFile(mount());
    const applied = await fault({ throttle: 1, path: "file" });
    const waiting = app(transfer, method, 65536, 1);
    await hitsReach(applied, 1);
    const other = await application();
    expect(await other(({ fs }) => (fs.writeFileSync("other", "text"), fs.readFileSync("other", "utf8")))).toBe("text");
    await applied.recover();
    expect(await waiting).toMatchObject({ result: 65536 });
  });

  it("charges no call that it has not picked", async () => {
    const { app, fault } = await withOpenFile(mount());
    const applied = await fault({ throttle: 1, after: 6 });
    expect(await app(transfer, "read", 9000, 3)).toMatchObject({ result: 27000 });
    expect(await app(transfer, "write", 9000, 3, 100_000)).toMatchObject({ result: 27000 });
    expect(await applied.recover()).toMatchObject({ matched: 6, hits: 0 });
  });
});
