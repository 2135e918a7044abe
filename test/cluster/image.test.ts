import { readFileSync } from "node:fs";
import { shipped, version } from "../../src/api/release.js";
import { newNamespace } from "./support/namespace.js";
import { container, idle, pod } from "./support/objects.js";
import { pillionImage } from "./support/settings.js";

it("the image runs its programs as any user on a read-only root, and holds no build tools and nothing that arm64 lacks", async () => {
  const namespace = await newNamespace({});
  const securityContext = { runAsUser: 65532, runAsGroup: 65532, readOnlyRootFilesystem: true };
  await namespace.apply(
    pod("tools", undefined, { containers: [container("app", idle, { image: pillionImage, securityContext })] }),
  );
  await namespace.readyPod("app=tools");

  for (const [command, prints] of [
    ["/usr/local/bin/pillion --version", version],
    ["/usr/local/bin/chaosfs -version", version],
    ["/scripts/init.sh -h", "init.sh"],
    ["/scripts/wait-fuse.sh -h", "wait-fuse.sh"],
    ["pillion lint /opt/pillion/templates && echo clean", "clean"],
    ["cd /opt/pillion && test ! -e src -a ! -e node_modules/typescript && echo slim", "slim"],
  ]) {
    expect({ command, ...(await namespace.exec("tools", command)) }).toMatchObject({
      command,
      status: 0,
      stdout: expect.stringContaining(prints),
    });
  }

  // A native file has an arm64 twin beside it, or is in a package that npm swaps for its twin when building on arm64.
  const { stdout } = await namespace.exec(
    "tools",
    `cd /opt/pillion && LC_ALL=C grep -rlP '^\\x7fELF' node_modules dist`,
  );
  const native = stdout.trim().split("\n");
  const { packages } = JSON.parse(readFileSync(shipped("package-lock.json"), "utf8"));
  const arm64 = [...native, ...Object.keys(packages)].filter((path) => path.includes("linux-arm64"));
  const packageOf = (path) => /^node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0].replace(/-(x64|arm64)$/, "") ?? path;
  expect(native).toContainEqual(expect.stringContaining("koffi"));
  expect(native.filter((file) => !arm64.some((twin) => packageOf(twin) === packageOf(file)))).toEqual([]);
});
