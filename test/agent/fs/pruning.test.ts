import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { untilTrue } from "../../support/until.js";
import { describeMounted, layout, mounted, unmountAfterTest } from "./mounting.js";

describeMounted("a walk past the limit on inodes", () => {
  it("makes the kernel forget the unused ones, and spares those in use", async () => {
    const at = layout();
    execFileSync("mount", ["-t", "tmpfs", "tmpfs", at.original]);
    unmountAfterTest(at.original);
    mkdirSync(join(at.original, "many"));
    for (let file = 0; file < 8200; file++) writeFileSync(join(at.original, `many/${file}`), "");
    const mount = await mounted({ at, env: { PILLION_TEST_INODES: "1000" } });
    const run = await mount.application();
    await run(({ fs, map, kept }) => {
      fs.mkdirSync("home");
      process.chdir("home");
      fs.writeFileSync("open", "before");
      kept.fd = fs.openSync("open", "r+");
      kept.mapping = map(kept.fd, 6);
      kept.mapping.bytes.write("B");
      fs.unlinkSync("open");
      for (const name of fs.readdirSync("../many")) fs.statSync(`../many/${name}`);
    });
    // Each inode that was used lately has a descriptor, until it is forgotten.
    await untilTrue(() => readdirSync(`/proc/${mount.child.pid}/fd`).length < 500);
    const after = await run(({ fs, kept }) => {
      fs.writeFileSync("new", "");
      return [fs.readFileSync(kept.fd, "utf8"), fs.readdirSync("."), fs.statSync("../many/7").size];
    });
    expect(after).toEqual(["Before", ["new"], 0]);
    expect(mount.log()).not.toContain("error");
  });
});
