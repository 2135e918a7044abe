// The programs that the node runs: Kubernetes and etcd from go.mod, the rest from Debian.
import { existsSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { cache, checkout, harness, keyOf } from "./places.js";
import { exclusively, output, step, succeeds } from "./shell.js";

const goMod = readFileSync(join(harness, "go.mod"), "utf8");
const [, kubernetesVersion] = /^\s*(?:require )?k8s\.io\/kubernetes (v\S+)/m.exec(goMod);
const linkFlags = `-s -w -X k8s.io/component-base/version.gitVersion=${kubernetesVersion}`;

export const programs = join(cache, `kubernetes-${keyOf(goMod, linkFlags)}`);

export function installPackages() {
  return exclusively("packages", () => {
    output(["sh", join(checkout, "tools/install-packages.sh"), join(harness, "packages.txt")], {
      stdio: ["ignore", 2, 2],
    });
  });
}

export function buildKubernetes() {
  return exclusively("kubernetes", () => {
    if (existsSync(programs)) return;
    if (!succeeds(["go", "version"])) throw new Error("the node is built with Go, which is not on PATH");
    const partial = `${programs}.partial`;
    step(
      `Building Kubernetes ${kubernetesVersion}, which takes 10 to 15 minutes on two cores the first time`,
      ["go", "build", "-ldflags", linkFlags, "-o", `${partial}/`, "tool"],
      { cwd: harness, env: { ...process.env, CGO_ENABLED: "0" } },
    );
    // Go names a program after its package.
    renameSync(join(partial, "server"), join(partial, "etcd"));
    renameSync(partial, programs);
  });
}
