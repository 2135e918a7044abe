import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { describeMounted } from "../agent/fs/mounting.js";
import { root } from "../support/cli.js";

describeMounted("the library's example", () => {
  it("passes", async () => {
    const args = ["--test", "--test-reporter=tap", "examples/library/full-disk.test.js"];
    const { stdout } = await promisify(execFile)(process.execPath, args, { cwd: root });
    expect(stdout).toContain("# pass 1\n");
  });
});
