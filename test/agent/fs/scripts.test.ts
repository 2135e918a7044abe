import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { chownSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { root, scratch } from "../../support/cli.js";
import { describeIf } from "../../support/needs.js";

const shells = [
  { shell: ["sh"], available: process.platform === "linux" },
  { shell: ["busybox", "sh"], available: !spawnSync("busybox").error },
];

for (const { shell, available } of shells) {
  const [program, ...prefix] = shell;
  const run = (line: string, cwd = scratch()) => {
    const [script, ...args] = line.split(" ");
    return spawnSync(program, [...prefix, join(root, "scripts", script), ...args], { cwd, encoding: "utf8" });
  };
  const init = "init.sh -d data -f fuse-data -s scripts";

  describeIf(available, `${program} on Linux`)(`the scripts under ${program}`, () => {
    it("prepare a volume that any user can write, and hand over wait-fuse.sh", () => {
      const folder = scratch();
      expect(run(init, folder)).toMatchObject({ status: 0, stderr: "" });
      expect(readdirSync(join(folder, "data"))).toEqual([]);
      expect(statSync(join(folder, "fuse-data")).mode & 0o777).toBe(0o777);
      expect(spawnSync(join(folder, "scripts/wait-fuse.sh"), ["-h"]).status).toBe(0);
    });

    it("change neither the data nor its mode when run again", () => {
      const folder = scratch();
      mkdirSync(join(folder, "fuse-data"), 0o700);
      writeFileSync(join(folder, "fuse-data/table"), "rows");
      expect([run(init, folder).status, run(init, folder).status]).toEqual([0, 0]);
      expect(statSync(join(folder, "fuse-data")).mode & 0o777).toBe(0o700);
      expect(readFileSync(join(folder, "fuse-data/table"), "utf8")).toBe("rows");
    });

    it.each([
      { files: { "data/.table": "rows" }, says: /would hide, such as ".table".*move all that is in data to fuse-data/ },
      { files: { data: "rows" }, says: /cannot make data/ },
    ])("refuse to hide $files", ({ files, says }) => {
      const folder = scratch(files);
      expect(run(init, folder)).toMatchObject({ status: 2, stderr: expect.stringMatching(says) });
      expect(readdirSync(folder)).toEqual(["data"]);
    });

    it("wait until the pid file appears", async () => {
      const cwd = scratch();
      const waiter = spawn(program, [...prefix, "-x", `${root}/scripts/wait-fuse.sh`, "-f", "pid"], { cwd });
      let trace = "";
      waiter.stderr.on("data", (text) => {
        if ((trace += text).includes("sleep 0.1")) writeFileSync(join(cwd, "pid"), "7\n");
      });
      expect(await once(waiter, "close")).toEqual([0, null]);
      expect(trace).toContain("sleep 0.1");
    });

    it("give up waiting, and say where to look", () => {
      const stderr = expect.stringMatching(/did not write pid within 1s; see the log of the chaosfs container/);
      expect(run("wait-fuse.sh -f pid -d 1 -r 1")).toMatchObject({ status: 1, stderr });
    });

    it.each(["init.sh", "wait-fuse.sh"])("explain %s with an example", (script) => {
      expect(run(`${script} -h`)).toMatchObject({
        status: 0,
        stdout: expect.stringContaining(`Example:\n  ${script}`),
      });
    });

    it.each([
      { line: "init.sh -d data", says: /both -d and -f/ },
      { line: "init.sh -d data/ -f data/fuse", says: /would be hidden/ },
      { line: "init.sh -d", says: /-d needs a value/ },
      { line: "wait-fuse.sh -x", says: /unknown flag -x/ },
      { line: "wait-fuse.sh -r forever", says: /whole number.*"forever"/ },
    ])("refuse $line", ({ line, says }) => {
      expect(run(line)).toMatchObject({ status: 2, stderr: expect.stringMatching(says) });
    });
  });
}

describeIf(process.getuid?.() === 0, "root")("init.sh as root", () => {
  it("gives the real directory the owner and mode of a data directory that was made for a user", () => {
    const cwd = scratch();
    mkdirSync(join(cwd, "data"), 0o700);
    chownSync(join(cwd, "data"), 999, 998);
    spawnSync(join(root, "scripts/init.sh"), "-d data -f fuse-data -s scripts".split(" "), { cwd });
    expect(statSync(join(cwd, "fuse-data"))).toMatchObject({ uid: 999, gid: 998, mode: 0o40700 });
  });
});
