import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { describeMounted, mounted, mountedForSuite } from "./mounting.js";
import { withOpenFile } from "./open-file.js";

/** What fstat, or with a name lstat, reports. */
const stat = ({ fs, kept }, name) => ({
  ...(name ? fs.lstatSync(name, { bigint: true }) : fs.fstatSync(kept.fd, { bigint: true })),
});
const useOpenFile = ({ fs, kept }) => [
  fs.writeSync(kept.fd, "x", 0),
  fs.readSync(kept.fd, Buffer.alloc(65536), 0, 65536, 0),
];
const openFor = ({ fs, attempt }, ...flags) =>
  flags.map((flag) => attempt(() => fs.closeSync(fs.openSync("file", flag))));

describeMounted("an attribute override", () => {
  const mount = mountedForSuite();

  it("shows by name and by an open descriptor, and is gone at recovery", async () => {
    const { app, fault } = await withOpenFile(mount());
    const before = await app(stat);
    const times = { atime: { sec: 0, nsec: 1 }, mtime: { sec: 2 ** 33, nsec: 2 }, ctime: { sec: -5, nsec: 0 } };
    const attr = { ino: 2 ** 40, size: 0, blocks: 7, perm: 0o4711, nlink: 0, uid: 11, gid: 12, ...times };
    const applied = await fault({ attr, path: "file" });
    const shown = { ino: `${2 ** 40}`, size: "0", blocks: "7", mode: `${0o104711}`, nlink: "0", uid: "11", gid: "12" };
    const expected = { ...shown, atimeNs: "1", mtimeNs: `${2 ** 33}000000002`, ctimeNs: "-5000000000" };
    expect(await app(stat)).toMatchObject(expected);
    expect(await app(stat, "file")).toMatchObject(expected);
    expect(await applied.recover()).toMatchObject({ hits: 2, io: { attr, methods: ["getattr"] } });
    expect([await app(stat), await app(stat, "file")]).toEqual([before, before]);
  });

  it("shows to a caller that does not ask for the time of birth", async () => {
    const { app, fault } = await withOpenFile(mount());
    await fault({ attr: { size: 5, uid: 6, mtime: { sec: 7, nsec: 8 } }, path: "file" });
    const seen = await app(({ c }) => {
      const result = Buffer.alloc(256);
      c("int statx(int, str, int, uint, void *)", -100, "file", 0, 0x7ff, result);
      return [40, 20, 112, 120].map((offset) => result.readUInt32LE(offset));
    });
    expect(seen).toEqual([5, 6, 7, 8]);
  });

  it("hits the Nth stat alone, and joins another fault's fields", async () => {
    const { app, fault } = await withOpenFile(mount());
    await fault({ attr: { size: 1 }, path: "file", after: 2, times: 1 });
    await fault({ attr: { size: 2, nlink: 9 }, path: "file", times: 3 });
    const seen = await app(({ fs, kept }) =>
      [1, 2, 3, 4].map(() => fs.fstatSync(kept.fd)).map((s) => [s.size, s.nlink]),
    );
    expect(seen.join(" ")).toBe("2,9 2,9 1,9 65536,1");
  });

  it.each([0, 2 ** 40])("of the size to %i costs no dirty page and steers no append", async (size) => {
    const { app, fault, original } = await withOpenFile(mount());
    await app(({ map, kept }) => (kept.mapping = map(kept.fd, 65536)).bytes.write("dirty", 60000));
    const applied = await fault({ attr: { size }, path: "file" });
    expect(await app(stat)).toMatchObject({ size: `${size}` });
    await app(({ fs, kept }) => (fs.appendFileSync("file", "end"), kept.mapping.bytes.write("more", 60005)));
    await applied.recover();
    expect(await app(({ kept }) => kept.mapping.sync())).toBe(0);
    const expected = `${"x".repeat(60000)}dirtymore${"x".repeat(5527)}end`;
    expect(readFileSync(join(original, "file"), "utf8")).toBe(expected);
    expect(await app(({ fs }) => fs.readFileSync("file", "utf8"))).toBe(expected);
  });

  it.each([
    { attr: { kind: "namedPipe" }, type: 0o01 },
    { attr: { kind: "charDevice", rdev: 0x103 }, type: 0o02 },
    { attr: { kind: "directory" }, type: 0o04 },
    { attr: { kind: "blockDevice", rdev: 0xf0ff }, type: 0o06 },
    { attr: { kind: "regularFile" }, type: 0o10 },
    { attr: { kind: "symlink" }, type: 0o12 },
    { attr: { kind: "socket" }, type: 0o14 },
  ])("shows $attr by name, and breaks no descriptor", async ({ attr, type }) => {
    const { app, fault } = await withOpenFile(mount());
    const before = await app(stat, "file");
    const applied = await fault({ attr, path: "file" });
    expect(applied.applied.warnings).toEqual([expect.stringContaining("already open")]);
    expect(await app(stat, "file")).toEqual({ ...before, mode: `${(type << 12) | 0o644}`, rdev: `${attr.rdev ?? 0}` });
    expect(await app(stat)).toEqual(before);
    expect(await app(useOpenFile)).toEqual([1, 65536]);
    await applied.recover();
    expect(await app(stat, "file")).toMatchObject({ mode: before.mode, rdev: "0" });
    expect([await app(useOpenFile), await app(openFor, "r+")]).toEqual([[1, 65536], ["ok"]]);
  });

  it("gives a directory its kind and its files back", async () => {
    const { app, agent } = await withOpenFile(mount());
    const read = ({ fs, attempt }) => attempt(() => fs.readFileSync("folder/file").length);
    await app(({ fs }) => (fs.mkdirSync("folder"), fs.renameSync("file", "folder/file")));
    const io = { attr: { kind: "regularFile" }, path: "folder" };
    const during = await agent.withFault({ io }, async () => [(await app(stat, "folder")).mode, await app(read)]);
    expect([...during.result, await app(read)]).toEqual([`${0o100755}`, "ENOTDIR", 65536]);
  });

  it.each([
    { attr: { perm: 0o400 }, opens: ["ok", "EACCES"] },
    { attr: { perm: 0o110 }, opens: ["EACCES", "EACCES"] },
    { attr: { uid: 0 }, opens: ["ok", "EACCES"] },
  ])("takes away the access that $attr denies, until recovery", async ({ attr, opens }) => {
    const { app, fault, original } = await withOpenFile(mount(), { uid: 1000 });
    const applied = await fault({ attr, path: "file" });
    expect(await app(openFor, "r", "r+")).toEqual(opens);
    await applied.recover();
    expect(await app(({ fs, kept, attempt }) => attempt(() => fs.futimesSync(kept.fd, 1, 1)))).toBe("ok");
    expect(await app(openFor, "r", "r+")).toEqual(["ok", "ok"]);
    expect(statSync(join(original, "file"))).toMatchObject({ mode: 0o100644, uid: 1000 });
  });

  it("goes by a container's view, and leaves the way to its other mounts alone", async () => {
    const flags = ["-view=/db", "-subpath=part", "-nested=/db/way/mount"];
    const { app, fault } = await withOpenFile(await mounted({ flags }));
    await app(({ fs }) => ["way", "other"].forEach((name) => fs.mkdirSync(`part/${name}`, { recursive: true })));
    await expect(fault({ attr: { size: 1 }, volumePath: "/data" })).rejects.toThrow("this agent covers /db");
    await fault({ attr: { kind: "socket" }, volumePath: "/db", path: "/db/*" });
    const areSockets = ({ fs }) => ["part/other", "part/way", "file"].map((name) => fs.lstatSync(name).isSocket());
    expect(await app(areSockets)).toEqual([true, false, false]);
  });

  it("grants no access", async () => {
    const { fault, application } = await withOpenFile(mount());
    const stranger = await application({ uid: 1000 });
    await fault({ attr: { perm: 0o666, uid: 1000 }, path: "file" });
    expect(await stranger(openFor, "r", "r+")).toEqual(["ok", "EACCES"]);
  });
});
