import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describeMounted, mountedForSuite } from "./mounting.js";
import { withOpenFile } from "./open-file.js";

const page = "x".repeat(4096);
const whole = page.repeat(16);
const heavy = { filling: "zero", maxOccurrences: 20, maxLength: 200 };

/** Reads a page of the open file `count` times. */
const readPages = ({ fs, kept }, count = 1, offset = 8192) =>
  Array.from({ length: count }, () => {
    const data = Buffer.alloc(4096, "?");
    fs.readSync(kept.fd, data, 0, 4096, offset);
    return data.toString("latin1");
  });
const readWhole = ({ fs }) => fs.readFileSync("file", "latin1");
const mapped = ({ kept }) => kept.mapping.bytes.toString("latin1");
const beneath = (original, name = "file") => readFileSync(join(original, name), "latin1");

describeMounted("a mistake in reads", () => {
  const mount = mountedForSuite();

  it("spoils each read of an open, cached file within its limits, and nothing lasts", async () => {
    const { app, fault, original } = await withOpenFile(mount());
    const { mtimeNs } = statSync(join(original, "file"), { bigint: true });
    const applied = await fault({ mistake: { maxOccurrences: 3, maxLength: 10 }, methods: ["read"], seed: 1 });
    expect(applied.applied.warnings).toEqual([expect.stringContaining("part of that page")]);
    const pages: string[] = await app(readPages, 100);
    for (const text of pages) expect(text).toMatch(/^x*(\0{1,10}x*){1,3}$/);
    expect(new Set(pages.map((text) => text.match(/\0+/g).length))).toEqual(new Set([1, 2, 3]));
    expect(await applied.recover()).toMatchObject({ matched: 100, hits: 100 });
    expect([await app(readWhole), beneath(original)]).toEqual([whole, whole]);
    expect(await app(({ fs }) => fs.statSync("file", { bigint: true }).mtimeNs)).toBe(String(mtimeNs));
  });

  it("makes the same random bytes for the same seed", async () => {
    const { app, agent } = await withOpenFile(mount());
    const pagesFor = async (seed) => {
      const io = { mistake: { ...heavy, filling: "random" }, percent: 50, seed };
      const { result, hits } = await agent.withFault({ io }, () => app(readPages, 40));
      expect(result.filter((text) => text !== page)).toHaveLength(hits);
      return result;
    };
    const first = await pagesFor(7);
    expect(new Set(first.join("")).size).toBe(256);
    expect(await pagesFor(7)).toEqual(first);
    expect(await pagesFor(8)).not.toEqual(first);
  });

  it("spoils only the Nth read of a file that is read in order", async () => {
    const { app, fault, original } = await withOpenFile(mount());
    writeFileSync(join(original, "cold"), page.repeat(100));
    await fault({ mistake: heavy, after: 40, times: 1 });
    const spoiled = await app(({ fs }) => {
      const [fd, data] = [fs.openSync("cold"), Buffer.alloc(4096)];
      return [...Array(100).keys()].filter(() => fs.readSync(fd, data) && data.includes(0));
    });
    expect(spoiled).toEqual([40]);
  });

  it("is made by each of two faults", async () => {
    const { app, fault } = await withOpenFile(mount());
    await fault({ mistake: { filling: "zero" }, seed: 1 });
    await fault({ mistake: { filling: "random" }, seed: 2 });
    expect((await app(readPages))[0].replaceAll("x", "").split("").sort()).toEqual([
      "\0",
      expect.stringMatching(/[^\0]/),
    ]);
  });

  it("reaches a direct read", async () => {
    const { app, fault } = await withOpenFile(mount());
    await app(({ fs, kept }) => void (kept.fd = fs.openSync("file", fs.constants.O_DIRECT)));
    await fault({ mistake: {}, methods: ["read"] });
    const zeros = await app(({ fs, kept, map }) => {
      fs.writeFileSync("aligned", Buffer.alloc(65536, "?"));
      const { bytes } = map(fs.openSync("aligned", "r+"), 65536);
      return [fs.readSync(kept.fd, bytes, 0, 65536, 0), bytes.filter((byte) => byte === 0).length];
    });
    expect(zeros).toEqual([65536, 1]);
  });

  it.each([
    { file: "keeps its name", change: () => {} },
    { file: "is deleted", change: ({ fs }) => fs.unlinkSync("file") },
    { file: "leaves the glob", change: ({ fs }) => fs.renameSync("file", "other") },
  ])("is gone from a mapping at recovery, if the file $file", async ({ change }) => {
    const { app, fault, agent } = await withOpenFile(mount());
    await app(({ map, kept }) => void (kept.mapping = map(kept.fd, 65536)));
    const applied = await fault({ mistake: heavy, path: "file" });
    await app(readPages);
    expect(await app(mapped)).not.toBe(whole);
    await app(change);
    const bystander = await agent.apply({ io: { errno: "EIO", methods: ["lookup", "open", "getattr", "flush"] } });
    await applied.recover();
    expect(await bystander.recover()).toMatchObject({ matched: 0 });
    expect(await app(mapped)).toBe(whole);
  });

  it("is gone from a mapping when another rule takes its id", async () => {
    const { app, agent } = await withOpenFile(mount());
    await agent.apply({ id: "a", io: { mistake: heavy } });
    await app(readPages);
    await agent.apply({ id: "a", io: { errno: "EIO", methods: ["mkdir"] } });
    expect(await app(({ map, kept }) => map(kept.fd, 65536).bytes.toString())).toBe(whole);
  });

  it.each([
    { when: "by msync", step: ({ kept }) => kept.mapping.sync() },
    { when: "by the next read", step: readPages },
    { when: "at recovery", step: () => {} },
  ])("stays out of the file when a mapping's store to its page is written back $when", async ({ step }) => {
    const { app, fault, original } = await withOpenFile(mount());
    await app(({ map, kept }) => void (kept.mapping = map(kept.fd, 65536)));
    const applied = await fault({ mistake: heavy, methods: ["read"] });
    await app(readPages, 1, 0);
    expect(await app(({ kept }) => kept.mapping.bytes.write("stored") && kept.mapping.bytes.includes(0))).toBe(true);
    await app(step);
    await applied.recover();
    expect(await app(({ kept }) => kept.mapping.sync())).toBe(0);
    const expected = `stored${whole.slice(6)}`;
    expect([beneath(original), await app(mapped)]).toEqual([expected, expected]);
  });
});

describeMounted("a mistake in writes", () => {
  const mount = mountedForSuite();

  it("is in the file, and in the next read of a cached page", async () => {
    const { app, fault, original } = await withOpenFile(mount());
    const applied = await fault({ mistake: { maxLength: 10 }, methods: ["write"] });
    const pages: string[] = await app(({ fs, kept }) =>
      Array.from({ length: 50 }, () => {
        const data = Buffer.alloc(4096, "x");
        fs.writeSync(kept.fd, data, 0, 4096, 0);
        fs.fstatSync(kept.fd);
        fs.readSync(kept.fd, data, 0, 4096, 0);
        return data.toString();
      }),
    );
    for (const text of pages) expect(text).toMatch(/^x*\0{1,10}x*$/);
    expect(await applied.recover()).toMatchObject({ matched: 50, hits: 50 });
    expect(beneath(original)).toBe(pages.at(-1) + page.repeat(15));
  });

  it("never draws the byte that was meant", async () => {
    const { app, fault, original } = await withOpenFile(mount());
    await fault({ mistake: { filling: "random" }, methods: ["write"], seed: 1 });
    await app(({ fs }) => {
      const fd = fs.openSync("log", "w");
      for (let n = 0; n < 2000; n++) fs.writeSync(fd, "x");
    });
    expect(beneath(original, "log")).toMatch(/^[^x]{2000}$/);
  });

  it("is not hidden from a mapping after recovery", async () => {
    const { app, agent, original } = await withOpenFile(mount());
    await app(({ map, kept }) => void (kept.mapping = map(kept.fd, 65536)));
    await agent.withFault({ io: { mistake: heavy } }, () =>
      app(({ fs, kept }) => fs.writeSync(kept.fd, "y".repeat(99), 0)),
    );
    expect(beneath(original)).toContain("\0");
    expect(await app(mapped)).toBe(beneath(original));
  });

  it("reaches copy_file_range", async () => {
    const { app, fault, original } = await withOpenFile(mount());
    await fault({ mistake: {}, methods: ["write"], path: "copy" });
    await app(({ fs, c }) => {
      const prototype = "long copy_file_range(int, void *, int, void *, size_t, uint)";
      c(prototype, fs.openSync("file"), null, fs.openSync("copy", "w"), null, 4096, 0);
    });
    expect(beneath(original, "copy").split("\0").join("x")).toBe(page);
    expect(beneath(original, "copy")).not.toBe(page);
  });
});
