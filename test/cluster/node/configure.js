// The files that the node's programs read. JSON is YAML, so most are written as JSON.
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { kubeconfig, logs, state } from "./places.js";
import { programs } from "./programs.js";
import { output } from "./shell.js";

/** From the range that RFC 2544 sets aside for tests. They exist only in the node's network namespace. */
export const network = {
  node: "198.18.0.1",
  pods: "198.18.16.0/22",
  services: "198.18.32.0/24",
  apiService: "198.18.32.1",
};

const inState = (name) => join(state, name);
const writeJson = (path, value) => writeFileSync(path, JSON.stringify(value, null, 2));

function certify(name, subject, ...flags) {
  const key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-noenc", "-keyout", `${name}.key`];
  output(["openssl", "req", "-x509", ...key, "-subj", subject, "-days", "365", "-out", `${name}.crt`, ...flags], {
    cwd: state,
  });
}

function writeCredentials() {
  const signed = ["-CA", "ca.crt", "-CAkey", "ca.key", "-addext", "basicConstraints=CA:FALSE"];
  const addresses = ["127.0.0.1", network.node, network.apiService].map((address) => `IP:${address}`);
  certify("ca", "/CN=pillion-test-ca");
  certify("apiserver", "/CN=apiserver", ...signed, "-addext", `subjectAltName=${addresses}`);
  certify("admin", "/O=system:masters/CN=admin", ...signed);
  certify("tokens", "/CN=service-account-tokens");
  writeJson(kubeconfig, {
    apiVersion: "v1",
    kind: "Config",
    clusters: [
      { name: "test", cluster: { server: "https://127.0.0.1:6443", "certificate-authority": inState("ca.crt") } },
    ],
    users: [
      { name: "admin", user: { "client-certificate": inState("admin.crt"), "client-key": inState("admin.key") } },
    ],
    contexts: [{ name: "test", context: { cluster: "test", user: "admin" } }],
    "current-context": "test",
  });
}

function writeRuntime(sandboxImage) {
  const containerd = [
    `version = 2`,
    `root = ${JSON.stringify(inState("containerd"))}`,
    `# It would create /opt/containerd on the machine.`,
    `disabled_plugins = ["io.containerd.internal.v1.opt"]`,
    `[plugins."io.containerd.grpc.v1.cri"]`,
    `sandbox_image = "${sandboxImage}"`,
    `# Root in a sandbox may not lower a score.`,
    `restrict_oom_score_adj = true`,
    `[plugins."io.containerd.grpc.v1.cri".cni]`,
    `bin_dir = "/usr/lib/cni"`,
    `conf_dir = ${JSON.stringify(inState("cni"))}`,
  ];
  writeFileSync(inState("containerd.toml"), containerd.join("\n"));
  const ipam = { type: "host-local", subnet: network.pods };
  writeJson(inState("cni/bridge.conflist"), {
    cniVersion: "1.0.0",
    name: "pods",
    plugins: [{ type: "bridge", bridge: "pods", isDefaultGateway: true, hairpinMode: true, ipam }],
  });
}

function writeKubelet() {
  writeJson(inState("kubelet.json"), {
    apiVersion: "kubelet.config.k8s.io/v1beta1",
    kind: "KubeletConfiguration",
    authentication: { x509: { clientCAFile: inState("ca.crt") } },
    containerRuntimeEndpoint: "unix:///run/containerd/containerd.sock",
    volumePluginDir: "/run/volume-plugins",
    maxPods: 250,
    // The machine is taken as it is.
    failCgroupV1: false,
    failSwapOn: false,
    oomScoreAdj: 0,
    resolvConf: "",
    // A full disk must not cost an image, since none can be pulled again.
    imageGCHighThresholdPercent: 100,
    evictionHard: { "imagefs.available": "0%", "nodefs.available": "0%", "nodefs.inodesFree": "0%" },
  });
}

export function configure(sandboxImage) {
  mkdirSync(state, { mode: 0o700 });
  for (const folder of [logs, ...["cni", "kubelet", "services"].map(inState)]) mkdirSync(folder);
  symlinkSync(programs, inState("bin"));
  writeCredentials();
  writeRuntime(sandboxImage);
  writeKubelet();
}
