import { chmodSync, chownSync, linkSync, mkdirSync, readFileSync, renameSync, statSync } from "node:fs";
import { symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { untilTrue } from "../../support/until.js";
import { application, describeMounted, layout, mounted } from "./mounting.js";

/** Each runs in an empty directory beside the fixtures of `furnish`, and returns all that it saw. */
const scenarios = {
  "new files, folders and links get their owner and mode": ({ fs, c }) => {
    process.umask(0o027);
    fs.writeFileSync("file", "");
    fs.mkdirSync("folder");
    fs.symlinkSync("file", "link");
    c("int mkfifo(str, uint)", "fifo", 0o666);
    process.umask(0o022);
    return ["file", "folder", "link", "fifo"].map((name) => fs.lstatSync(name)).map((s) => [s.uid, s.gid, s.mode]);
  },
  "a setgid folder hands down its group": ({ fs }) => {
    fs.writeFileSync("../team/file", "", { mode: 0o2775 });
    fs.mkdirSync("../team/folder");
    return ["file", "folder"].map((name) => fs.statSync(`../team/${name}`)).map((s) => [s.uid, s.gid, s.mode]);
  },
  "permissions bind": ({ fs, attempt }) => [
    attempt(() => fs.readFileSync("../secret", "utf8")),
    attempt(() => fs.chmodSync("../secret", 0o666)),
    attempt(() => fs.writeFileSync("../closed/file", "")),
    attempt(() => fs.unlinkSync("../sticky/theirs")),
    attempt(() => fs.accessSync("../secret", fs.constants.W_OK)),
  ],
  "a default ACL overrides the umask": ({ fs, c }) => {
    const acl = Buffer.from("02000000" + "01000700ffffffff" + "04000700ffffffff" + "20000600ffffffff", "hex");
    const set = c("int setxattr(str, str, void *, size_t, int)", ".", "system.posix_acl_default", acl, acl.length, 0);
    fs.writeFileSync("file", "");
    return [set, fs.statSync("file").mode];
  },
  "writing, truncating and chown clear setuid": ({ fs }) =>
    [
      (name) => fs.appendFileSync(name, "more"),
      (name) => fs.truncateSync(name, 1),
      (name) => fs.closeSync(fs.openSync(name, "w")),
      (name) => fs.chownSync(name, -1, -1),
      (name) => fs.utimesSync(name, 1, 1),
    ].map((change, n) => {
      fs.writeFileSync(`${n}`, "text");
      fs.chmodSync(`${n}`, 0o6775);
      change(`${n}`);
      return fs.statSync(`${n}`).mode;
    }),
  "chown keeps a setgid bit that grants nothing": ({ fs }) => {
    fs.writeFileSync("file", "");
    fs.chownSync("file", -1, 2000);
    fs.chmodSync("file", 0o2666);
    fs.chownSync("file", -1, 2000);
    return fs.statSync("file").mode;
  },
  "hard links are one file": ({ fs }) => {
    fs.writeFileSync("a", "one");
    fs.linkSync("a", "b");
    fs.appendFileSync("b", "two");
    const seen = [fs.statSync("a").ino === fs.statSync("b").ino, fs.statSync("a").nlink];
    fs.unlinkSync("b");
    return [seen, fs.readFileSync("a", "utf8"), fs.statSync("a").nlink];
  },
  "renames take flags": ({ fs, c }) => {
    fs.writeFileSync("a", "A");
    fs.writeFileSync("b", "B");
    const rename = (flags) => c("int renameat2(int, str, int, str, uint)", -100, "a", -100, "b", flags);
    return [rename(1), rename(2), fs.readFileSync("a", "utf8"), rename(0), fs.readdirSync(".")];
  },
  "an unlinked file lives while it is open": ({ fs }) => {
    const fd = fs.openSync("file", "w+");
    fs.unlinkSync("file");
    fs.writeSync(fd, "still here");
    fs.fchmodSync(fd, 0o600);
    fs.ftruncateSync(fd, 5);
    const { nlink, mode } = fs.fstatSync(fd);
    return [nlink, mode, fs.readFileSync(`/proc/self/fd/${fd}`, "utf8"), fs.readdirSync(".")];
  },
  "a file with no name can be given one": ({ fs, c, attempt }) => {
    const fd = attempt(() => fs.openSync(".", 0o20000000 | fs.constants.O_DIRECTORY | fs.constants.O_RDWR));
    if (typeof fd === "string") return fd;
    fs.writeSync(fd, "late");
    c("int linkat(int, str, int, str, int)", -100, `/proc/self/fd/${fd}`, -100, "file", 0x400);
    return fs.readFileSync("file", "utf8");
  },
  "extended attributes are kept": ({ fs, c }) => {
    fs.writeFileSync("file", "");
    const value = Buffer.alloc(16);
    const get = (size) => c("long getxattr(str, str, void *, size_t)", "file", "user.k", value, size);
    const set = (flags) => c("int setxattr(str, str, str, size_t, int)", "file", "user.k", "value", 5, flags);
    const list = () => c("long listxattr(str, void *, size_t)", "file", null, 0);
    const remove = () => c("int removexattr(str, str)", "file", "user.k");
    return [get(0), set(2), set(0), set(1), get(0), get(2), get(16), String(value), list(), remove(), remove()];
  },
  "a shared mapping and an appender agree": ({ fs, map }) => {
    fs.writeFileSync("file", "0123456789");
    const fd = fs.openSync("file", "a+");
    const { bytes, sync } = map(fd, 10);
    bytes.write("mapped");
    fs.writeSync(fd, "!", 0);
    return [sync(), fs.readFileSync("file", "utf8")];
  },
  "direct IO works, and can be turned off": ({ fs, c, attempt }) => {
    const block = c("uintptr_t aligned_alloc(size_t, size_t)", 4096, 4096);
    const fd = attempt(() => fs.openSync("file", fs.constants.O_CREAT | fs.constants.O_RDWR | fs.constants.O_DIRECT));
    if (typeof fd === "string") return fd;
    const transfer = (name, size) => c(`long ${name}(int, uintptr_t, size_t, long)`, fd, block, size, 0);
    const direct = [transfer("pwrite", 4096), transfer("pread", 4096), transfer("pwrite", 100)];
    return [direct, c("int fcntl(int, int, long)", fd, 4, 0), transfer("pwrite", 100)];
  },
  "sparse files have holes": ({ fs, c }) => {
    const fd = fs.openSync("file", "w+");
    fs.writeSync(fd, "end", 2 ** 33);
    const allocate = (mode) => c("int fallocate(int, int, long, long)", fd, mode, 0, 65536);
    const firstData = () => c("long lseek(int, long, int)", fd, 0, 3);
    return [firstData(), allocate(0), fs.fstatSync(fd).blocks, allocate(3), firstData(), fs.fstatSync(fd).size];
  },
  "times keep their nanoseconds": ({ fs, c }) => {
    fs.symlinkSync("nowhere", "link");
    c("int utimensat(int, str, void *, int)", -100, "link", new BigInt64Array([-5n, 1n, 2n ** 32n, 999999999n]), 256);
    const { atimeNs, mtimeNs } = fs.lstatSync("link", { bigint: true });
    return [atimeNs, mtimeNs];
  },
  "names are bytes": ({ fs, attempt }) => {
    for (const name of [Buffer.from([0xff, 0xfe, 10]), "n".repeat(255)]) fs.writeFileSync(name, "");
    return [fs.readdirSync(".", "hex").sort(), attempt(() => fs.writeFileSync("n".repeat(256), ""))];
  },
  "large transfers and copies are whole": ({ fs }) => {
    const data = Buffer.from(new Uint32Array(1_300_001).map((_, n) => n).buffer);
    fs.writeFileSync("file", data);
    fs.copyFileSync("file", "copy");
    return fs.readFileSync("copy").equals(data);
  },
  "a large directory lists each lasting entry once while it changes": ({ fs }) => {
    for (let n = 0; n < 1500; n++) fs.writeFileSync(`${n}`.padEnd(n % 60, "x"), "");
    const listing = fs.opendirSync(".");
    const seen = [];
    for (let entry; (entry = listing.readSync());) {
      if (entry.name.startsWith("new")) continue;
      fs.renameSync(entry.name, `new${entry.name}`);
      seen.push(entry.name);
    }
    listing.closeSync();
    return seen.sort();
  },
  "the file system has the size of the one beneath": ({ fs }) => [fs.statfsSync(".").blocks, fs.statfsSync(".").bsize],
};

function furnish(folder: string) {
  for (const [name, mode] of Object.entries({ team: 0o2770, closed: 0o755, sticky: 0o1777 })) {
    mkdirSync(join(folder, name));
    chownSync(join(folder, name), 0, 3000);
    chmodSync(join(folder, name), mode);
  }
  writeFileSync(join(folder, "secret"), "hidden", { mode: 0o600 });
  writeFileSync(join(folder, "sticky/theirs"), "");
}

async function playAll(folder: string, user) {
  const run = await application(folder, user);
  const seen = {};
  for (const [n, [name, scenario]] of Object.entries(scenarios).entries()) {
    await run(({ fs }, path) => (fs.mkdirSync(path), process.chdir(path)), join(folder, `${n}`));
    seen[name] = await run(scenario);
  }
  return seen;
}

describeMounted("an idle mount", () => {
  it.each([
    { who: "root", user: {}, flags: [] },
    { who: "a user with a supplementary group", user: { uid: 1000, gid: 2000, groups: [3000] }, flags: [] },
    { who: "that user on a shared volume", user: { uid: 1000, gid: 2000, groups: [3000] }, flags: ["-shared"] },
  ])("is the same as a bare directory to $who", async ({ user, flags }) => {
    const [bare, mount] = [layout(), await mounted({ flags })];
    furnish(bare.original);
    furnish(mount.original);
    expect(await playAll(mount.mountpoint, user)).toEqual(await playAll(bare.original, user));
  });

  it("has an acknowledged write in the real file before any close or sync", async () => {
    const mount = await mounted();
    await (
      await mount.application({ uid: 1000 })
    )(({ fs }) => fs.writeSync(fs.openSync("file", "w"), "safe"));
    expect(readFileSync(join(mount.original, "file"), "utf8")).toBe("safe");
    expect(statSync(join(mount.original, "file"))).toMatchObject({ uid: 1000, gid: 1000 });
  });

  it("leaves setuid to root's fallocate and copy, whoever wrote last", async () => {
    const mount = await mounted();
    const [user, root] = [await mount.application({ uid: 1000 }), await mount.application()];
    await root(({ fs, calls }) => (calls.open(0, "file", fs.constants.O_CREAT | 2, 0o4755), calls.write(0, 1, 1)));
    for (const call of [
      ["fallocate", 0, 0, 0, 10],
      ["copy", 0, 0, 1, 20],
    ]) {
      await user(({ fs }) => fs.writeFileSync("other", "text"));
      await root(({ calls }, name, ...args) => calls[name](...args), ...call);
    }
    expect(statSync(join(mount.original, "file"))).toMatchObject({ mode: 0o104755, size: 21 });
  });

  it.each([0o4755, 0o2755])("lets only a writer or the owner clear the bit of mode %d", async (mode) => {
    const mount = await mounted();
    const [owner, other] = [await mount.application({ uid: 1000 }), await mount.application({ uid: 1001 })];
    const file = join(mount.original, "file");
    const chown = ({ fs, attempt }) => attempt(() => (fs.openSync("file"), fs.chownSync("file", -1, -1)));
    const chmod = ({ fs }, mode) => fs.chmodSync("file", mode);
    await owner(({ fs }) => void fs.openSync("file", fs.constants.O_CREAT));
    await owner(chmod, mode);
    expect([await other(chown), statSync(file).mode & 0o7777]).toEqual(["EPERM", mode]);
    expect([await owner(chown), statSync(file).mode & 0o7777]).toEqual(["ok", 0o755]);
    expect(await other(chown)).toBe("ok");

    await owner(chmod, mode | 0o777);
    await other(({ fs }) => fs.appendFileSync("file", "text"));
    expect(statSync(file).mode & 0o7777).toBe(0o777);
    // A close does not wait for its release.
    await untilTrue(async () => (await owner(chmod, mode), (await other(chown)) === "EPERM"));
  });

  it("shows another writer's change at once on a shared volume", async () => {
    const mount = await mounted({ flags: ["-shared"] });
    const app = await mount.application();
    const read = () => app(({ fs }) => fs.readFileSync("file", "utf8"));
    for (const text of ["first", "other", "and a longer one"]) {
      writeFileSync(join(mount.original, "file"), text);
      expect(await read()).toBe(text);
    }
  });

  describe("with few descriptors", () => {
    const fewDescriptors = { through: ["prlimit", "--nofile=256"] };
    const churn = ({ fs }) => {
      for (let n = 0; n < 1000; n++) fs.writeFileSync(`churn${n}`, "");
    };

    it("still finds files that it had to close, through renames and removed links", async () => {
      const mount = await mounted(fewDescriptors);
      mkdirSync(join(mount.original, "a/b"), { recursive: true });
      writeFileSync(join(mount.original, "a/b/file"), "deep");
      linkSync(join(mount.original, "a/b/file"), join(mount.original, "second"));
      const [inside, app] = [await application(join(mount.mountpoint, "a/b")), await mount.application()];
      await inside(({ fs }) => fs.statSync("file"));
      await app(({ fs }) => (fs.renameSync("a", "moved"), fs.unlinkSync("second")));
      await app(churn);
      expect(await inside(({ fs }) => fs.readFileSync("file", "utf8"))).toBe("deep");
    });

    it("does not follow a symlink that has replaced a folder beneath it", async () => {
      const mount = await mounted(fewDescriptors);
      mkdirSync(join(mount.original, "folder"));
      const inside = await application(join(mount.mountpoint, "folder"));
      await (
        await mount.application()
      )(churn);
      renameSync(join(mount.original, "folder"), join(mount.folder, "outside"));
      symlinkSync(join(mount.folder, "outside"), join(mount.original, "folder"));
      expect(await inside(({ fs, attempt }) => attempt(() => fs.writeFileSync("file", "")))).toBe("ESTALE");
    });
  });
});
