// Tests what some code does on a full disk. As root, on Linux: node --test examples/library/full-disk.test.js
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdir, mkdtemp, readFile, rename, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { connect } from "pillion-chaos";

/** The code under test. Writing straight to `file` would lose the old settings. */
async function saveSettings(file, settings) {
  await writeFile(`${file}.new`, JSON.stringify(settings));
  await rename(`${file}.new`, file);
}

test("a full disk does not destroy the saved settings", async (t) => {
  const { mountpoint, address } = await startChaosfs(t);
  const agent = await connect({ address });
  t.after(() => agent.close());
  const file = join(mountpoint, "settings.json");
  await saveSettings(file, { theme: "dark" });

  await agent.withFault({ io: { errno: "ENOSPC", methods: ["write"] } }, () =>
    assert.rejects(saveSettings(file, { theme: "light" }), { code: "ENOSPC" }),
  );

  assert.deepEqual(JSON.parse(await readFile(file, "utf8")), { theme: "dark" });
});

/** Mounts an empty folder until the test ends. */
async function startChaosfs(t) {
  const folder = await mkdtemp(join(tmpdir(), "full-disk-"));
  const [original, mountpoint] = [join(folder, "original"), join(folder, "data")];
  await Promise.all([mkdir(original), mkdir(mountpoint)]);
  const program = fileURLToPath(new URL("dist/cli/chaosfs.js", import.meta.resolve("pillion-chaos/package.json")));
  const child = spawn(process.execPath, [program, "-original", original, "-mountpoint", mountpoint, "-addr", ":0"]);
  const exited = once(child, "close");
  t.after(async () => {
    child.kill("SIGINT");
    await exited;
    await rm(folder, { recursive: true });
  });
  return new Promise((resolve, reject) => {
    let log = "";
    child.stderr.on("data", (text) => {
      log += text;
      if (log.includes("serving")) resolve({ mountpoint, address: /listens on (\S+)/.exec(log)[1] });
    });
    child.on("close", () => reject(new Error(`chaosfs did not start: ${log}`)));
  });
}
