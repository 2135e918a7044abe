import { spawnSync } from "node:child_process";
import { version } from "../../../src/api/release.js";
import { scratch } from "../../support/cli.js";
import { describeIf } from "../../support/needs.js";
import { chaosfsProgram } from "./mounting.js";

function chaosfs(line: string) {
  const cwd = scratch({ "real/kept": "", "full/table.db": "", file: "" });
  const args = [chaosfsProgram, ...line.split(" ").filter(Boolean)];
  return spawnSync(process.execPath, args, { cwd, encoding: "utf8", timeout: 30_000 });
}

const refuses = ({ line, says }) => {
  expect(chaosfs(line)).toMatchObject({ status: 2, stdout: "", stderr: expect.stringMatching(says) });
};

describe("chaosfs", () => {
  it.each(["-version", "--version"])("prints its version for %s", (line) => {
    expect(chaosfs(line)).toMatchObject({ status: 0, stdout: `${version}\n` });
  });

  it.each(["-h", "-help", "--help"])("ends its help with an example for %s", (line) => {
    expect(chaosfs(line)).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/Example:\n {2}mkdir .*\n {2}chaosfs -original/),
    });
  });

  it.each([
    { line: "", says: /both -original and -mountpoint are needed/ },
    { line: "-orignal=real", says: /orignal.*-h for usage/ },
    { line: "-mountpoint", says: /mountpoint.*missing/ },
    { line: "-original=a -mountpoint=b -original=c", says: /both -original and -mountpoint are needed/ },
    { line: "-original=a -mountpoint=b -mountpoint=c", says: /-mountpoint is both b and c/ },
    { line: "-original=a -mountpoint=b -original=c -mountpoint=b", says: /two volumes have the mount point/ },
    { line: "-original=a -mountpoint=b -subpath=../c", says: /leaves the volume/ },
    { line: "real full", says: /Unexpected argument 'real'/ },
  ])("refuses '$line'", refuses);
});

describeIf(process.platform === "linux", "Linux")("chaosfs, given bad directories", () => {
  it.each([
    { line: "-original absent --mountpoint=full", says: /original directory \S+absent.*ENOENT/ },
    { line: "--original file -mountpoint full", says: /original directory \S+file.*ENOTDIR/ },
    { line: "-original=real -mountpoint=absent", says: /mount point \S+absent.*ENOENT/ },
    { line: "-original=real -mountpoint=file", says: /mount point \S+file.*ENOTDIR/ },
    { line: "-original=real -mountpoint=full", says: /holds "table.db", which the mount would hide/ },
    { line: "-original=real -mountpoint=real/", says: /overlap/ },
    { line: "-original=. -mountpoint=real", says: /overlap/ },
  ])("refuses '$line'", refuses);
});
