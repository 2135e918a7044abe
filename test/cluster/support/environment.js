// Jest's Node environment, which also prints what the cluster looked like when a test failed.
import { spawnSync } from "node:child_process";
import { TestEnvironment } from "jest-environment-node";
import { runId, runLabel } from "./settings.js";

function kubectl(...args) {
  const { stdout, stderr } = spawnSync("kubectl", ["--request-timeout=10s", ...args], { encoding: "utf8" });
  return `${stdout}${stderr}`.trim();
}

function describeNamespace(name) {
  const inNamespace = (...args) => kubectl(`--namespace=${name}`, ...args);
  const started =
    inNamespace("get", "pods", "--field-selector=spec.nodeName!=", "-o", "name").match(/^pod\/.+/gm) ?? [];
  return [
    `--- namespace ${name}`,
    inNamespace("get", "pods", "--field-selector=spec.nodeName!="),
    inNamespace("get", "events", "--field-selector=type=Warning,reason!=MissingClusterDNS"),
    ...started.map((pod) => inNamespace("logs", pod, "--all-containers", "--prefix", "--ignore-errors", "--tail=30")),
  ].join("\n");
}

export default class extends TestEnvironment {
  handleTestEvent({ name, test }) {
    if (name !== "test_fn_failure" && name !== "hook_failure") return;
    const listed = kubectl(
      "get",
      "namespaces",
      `--selector=${runLabel}=${runId}`,
      "--field-selector=status.phase=Active",
      "-o",
      "name",
    );
    const namespaces = listed.match(/(?<=^namespace\/).+/gm) ?? [];
    console.error(
      [`=== The cluster after "${test?.name ?? "a hook"}" failed`, ...namespaces.map(describeNamespace)].join("\n"),
    );
  }
}
