import { symlinkSync } from "node:fs";
import { join } from "node:path";
import jsonPatch from "fast-json-patch";
import { readDocuments } from "../../src/yaml/read.js";
import { pillion, scratch } from "../support/cli.js";

const template = (name, ...lines) => `apiVersion: v1
kind: ConfigMap
metadata:
  name: ${name}
  labels: {app.kubernetes.io/component: template}
data:
  data: |
${lines.map((line) => `    ${line}\n`).join("")}`;

const folder = scratch({
  "templates/side.yaml": template(
    "side",
    "containers: [{name: side, image: x}]",
    'env: [{name: MODE, value: {{ .Mode | default "no" }}}]',
  ),
  "templates/deep/claim.yml": template(
    "claim",
    "volumes: [{name: extra}]",
    "volumeMounts: [{name: data, mountPath: /d}]",
  ),
  "templates/odd.yaml": template(
    "odd",
    'env: [{name: A, value: "http://a?b"}, {name: B, value: ":80"}, {name: C, value: "\\x7f\\N\\L"}]',
    "volumes: [{name: v}]",
    "volumeMounts: [{name: v, mountPath: /v}]",
  ),
  "templates/needy.yaml": template("needy", "labels:", "  a: {{ .Needed }}"),
  "templates/README.md": "not: [yaml",
  "broken/typo.yaml": template("typo", "env: []", "contianers: []"),
  "latin/one.yaml": Buffer.from("kind: ConfigMap\n# café\n", "latin1"),
});
const cli = (command, input, ...args) =>
  pillion([command, "-f", "-", "-t", "templates", ...args], { input, cwd: folder });
const inject = (input, ...args) => cli("inject", input, ...args);

const asking = (names) => ({ annotations: { "admission-webhook.chaos-mesh.org/request": names } });
const podOf = (names = "side") => ({ metadata: asking(names), spec: { containers: [{ name: "app", image: "a" }] } });
const pod = (names) => ({
  apiVersion: "v1",
  kind: "Pod",
  metadata: { name: "web", ...asking(names ?? "side") },
  spec: podOf().spec,
});
const stream = (...objects) => objects.map((object) => JSON.stringify(object)).join("\n---\n");

describe("pillion inject", () => {
  it("keeps comments, key order, spellings and other documents", () => {
    const other = "# first\nkind:   Service   # untouched\nspec: {ports: [ {port: 80} ]}\n---\n";
    const input = `${other}# the pod
kind: Pod
apiVersion: v1
spec:
  activeDeadlineSeconds: 9007199254740993
  containers:
    - name: app # ours
      stdin: yes
  volumes:
    - {name: v, secret: {defaultMode: 0644}}
metadata:
  annotations:
    admission-webhook.chaos-mesh.org/request: side
---
# the end
`;
    const { stdout, status } = inject(input);
    expect(status).toBe(0);
    expect(stdout.replace(/^ +(pillion.dev\/|admission-webhook.chaos-mesh.org\/status).*\n/gm, "")).toBe(
      input.replace(
        "      stdin: yes\n",
        `      stdin: yes
      env:
        - name: MODE
          value: "no"
    - name: side
      image: x
      env:
        - name: MODE
          value: "no"
`,
      ),
    );
    expect(inject(stdout).stdout).toBe(stdout);
    expect(inject(input, "-o", "json").stdout).toMatch(
      /"activeDeadlineSeconds": 9007199254740993,[^]*"stdin": true[^]*"defaultMode": 420/,
    );
  });

  it("takes every built-in workload kind, in a List too, and no namesake", () => {
    const object = (apiVersion, kind, rest = { spec: { template: podOf() } }) => ({
      apiVersion,
      kind,
      metadata: { name: "w" },
      ...rest,
    });
    const objects = [
      ...["Deployment", "StatefulSet", "DaemonSet", "ReplicaSet"].map((kind) => object("apps/v1", kind)),
      object("v1", "ReplicationController"),
      object("v1", "PodTemplate", { template: podOf() }),
      object("batch/v1", "CronJob", { spec: { jobTemplate: { spec: { template: podOf() } } } }),
      { apiVersion: "v1", kind: "List", items: [pod(), object("batch/v1", "Job")] },
      object("batch.example/v1", "Job"),
    ];
    const { items, kind } = JSON.parse(inject(stream(...objects), "-o", "json").stdout);
    expect(kind).toBe("List");
    expect(items.map((item) => JSON.stringify(item).includes('"name":"side"'))).toEqual([
      ...Array(9).fill(true),
      false,
    ]);
    expect(readDocuments(inject(stream(...objects)).stdout).flatMap((each) => each.items ?? each)).toEqual(items);
  });

  it("prints a patch that turns the input into the JSON output", () => {
    const patched = jsonPatch.applyPatch(pod(), JSON.parse(inject(stream(pod()), "-o", "patch").stdout), true);
    expect(patched.newDocument).toEqual(JSON.parse(inject(stream(pod()), "-o", "json").stdout));
  });

  it("prints a diff", () => {
    expect(inject(stream(pod()), "-o", "diff").stdout).toMatch(
      /^--- pod\/web\n\+\+\+ pod\/web\n@@[^]*^\+ {2}- name: side$/m,
    );
  });

  it("changes no other place through an anchor", () => {
    const input = `apiVersion: apps/v1
kind: Deployment
metadata: &meta
  annotations: {admission-webhook.chaos-mesh.org/request: side}
spec:
  template:
    metadata: *meta
    spec:
      initContainers:
      - &base
        name: init
        env: &env [{name: A}]
      containers:
      - <<: *base # shared
        name: app
`;
    const [output] = readDocuments(inject(input).stdout);
    expect(output).toEqual(JSON.parse(inject(input, "-o", "json").stdout));
    expect([output.metadata, output.spec.template.spec.initContainers[0].env]).toEqual([
      asking("side"),
      [{ name: "A" }],
    ]);
    expect(output.spec.template.spec.containers[0].env).toHaveLength(2);
  });

  const head = "kind: Pod\nmetadata:\n  annotations:\n    admission-webhook.chaos-mesh.org/request: odd\n";
  const app = `${head}spec:\n  containers:\n  - name: app\n`;
  it.each([
    ["around the contents", `#1\n%YAML 1.1\n--- #2\n#3\n${app}  #4\n#5\n... #6\n#7\n`],
    ["in an indented root", `  #1\n${app.replace(/^(?=.)/gm, "  ")}  #2\n#3\n`],
    ["with CRLF and a block", `#1\n${app}    args:\n    - |+ #2\n      a\n\n#3\n`.replaceAll("\n", "\r\n")],
    ["with a tag and an anchor on the root", `--- !!map &pod #1\n${app}`],
    ["with a tag on the first key", `#1\n!!str ${app}`],
    ["with tags and lone keys", `${app}    args: [!!binary aGk=, !!str 1] #1\n    a: {b, c}\n    ? d\n`],
    [
      "in a flow root",
      `{ #1\n kind: Pod, #2\n metadata: ${JSON.stringify(asking("odd"))},\n spec: {containers: [{name: a}]}} #3\n#4\n`,
    ],
    ["on nulls that are filled", `${app}    env: #1\n    volumeMounts: null #2\n  volumes:\n  #3\n`],
    ["on what is overwritten", `${app}    volumeMounts:\n    - name: old #1\n      #2\n      mountPath: /v\n`],
    ["on what is removed", app.replace("spec:", "    #1\n    pillion.dev/not-injected: x #2\nspec:")],
    ["on aliases", `a: &env\n- name: X #1\nb: &b {tty: true}\n${app}    env: *env #2\n    <<: *b #3\n`],
  ])("keeps the meaning, and each comment once, %s", (_, input) => {
    const { stdout } = inject(input);
    expect(readDocuments(stdout)).toEqual([JSON.parse(inject(input, "-o", "json").stdout)]);
    expect(stdout).toContain("status: injected");
    expect(stdout.match(/!!\w+/g)).toEqual(input.match(/!!\w+/g));
    expect(stdout.match(/#\d/g).sort()).toEqual(input.match(/#\d/g));
  });

  it("quotes and escapes what kubectl would misread", () => {
    expect(inject(`${app}    env: [{name: OWN}]\n`).stdout).toContain(
      '{name: A, value: "http://a?b"}, {name: B, value: ":80"}, {name: C, value: "\\u007f\\u0085\\u2028"}',
    );
  });

  it("takes a pod with an integer past 53 bits in a field that it reads", () => {
    expect(inject(`${app}  terminationGracePeriodSeconds: 9007199254740993\n`)).toMatchObject({
      status: 0,
      stderr: "",
    });
  });

  it("knows the volumes of a StatefulSet's claim templates", () => {
    const spec = { template: podOf("claim"), volumeClaimTemplates: [{ metadata: { name: "data" } }] };
    const { stdout, status } = inject(stream({ apiVersion: "apps/v1", kind: "StatefulSet", spec }), "-o", "json");
    expect([status, JSON.parse(stdout).spec.template.spec.volumes]).toEqual([0, [{ name: "extra" }]]);
  });

  it("goes by a Namespace and a config in the input", () => {
    const space = (labels) => ({ kind: "Namespace", metadata: { name: "shop", labels } });
    const config = {
      kind: "ConfigMap",
      metadata: { name: "c", namespace: "shop", labels: { "app.kubernetes.io/component": "webhook" } },
      data: { c: "name: mine\ntemplate: side\narguments: {Mode: loud}" },
    };
    expect(
      inject(stream(space({ "admission-webhook": "enabled" }), config, pod("mine")), "-n", "shop").stdout,
    ).toContain("value: loud");
    expect(inject(stream(space({}), config, pod("mine")), "-n", "shop")).toMatchObject({
      status: 0,
      stderr: expect.stringContaining("NamespaceNotEnabled"),
    });
  });

  it("exits with 1 when a request cannot be met, names both files' lines, and still injects the rest", () => {
    const { status, stdout, stderr } = inject(stream(pod(), pod("needy")));
    expect([status, stdout.includes("name: side")]).toEqual([1, true]);
    expect(stderr).toMatch(
      /standard input:3: pod\/web: MissingArgument: templates\/needy.yaml:9: template needy, line 2: no argument "Needed"/,
    );
  });

  it("serves other templates beside a broken one", () => {
    const { status, stdout, stderr } = inject(stream(pod(), pod("typo")), "-t", "broken");
    expect([status, stdout.includes("name: side")]).toEqual([1, true]);
    expect(stderr).toMatch(/BrokenTemplate: broken\/typo.yaml:9: .*contianers/);
  });

  it("says so when there is nothing to inject", () => {
    expect(inject("kind: POD\n")).toEqual({
      status: 0,
      stdout: "kind: POD\n",
      stderr: expect.stringContaining("holds no Pod"),
    });
  });

  it("reads UTF-16", () => {
    expect(inject(Buffer.from(`\uFEFF${stream(pod())}\r\n`, "utf16le")).stdout).toBe(
      inject(`${stream(pod())}\n`).stdout,
    );
  });

  it.each([
    ["kind: Pod\nspec: [", [], /standard input:2: invalid YAML/],
    ["just words", [], /standard input:1: expected a Kubernetes object/],
    ["kind: Pod\nspec:\n  containers: app", [], /input:3: spec.containers must be a list/],
    ["kind: Pod\nspec:\n  containers:\n  -\n", [], /spec.containers\[0\] must be a map/],
    ["kind: Pod\nmetadata:\n  annotations:\n    args.pillion.dev/Port: 80", [], /input:4: .*put it in quotes/],
    ["kind: Pod", ["-t", "nowhere"], /cannot read nowhere: no such file/],
    ["kind: Pod", ["-t", "latin"], /latin\/one.yaml:2: not valid UTF-8/],
    ["kind: Pod", ["-o", "xml"], /yaml, json, patch, diff/],
  ])("refuses %j with %j", (input, args, message) => {
    expect(inject(input, ...args)).toEqual({ status: 2, stdout: "", stderr: expect.stringMatching(message) });
  });

  it("says so when there is neither -t nor a cluster", () => {
    expect(pillion(["inject", "-f", "-"], { input: stream(pod()) })).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/^pillion: .*kubeconfig/),
    });
  });
});

describe("pillion explain", () => {
  it("shows each step up to the one that fails, and the fix", () => {
    expect(cli("explain", stream(pod("sied")))).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(
        /^pod\/web in namespace default: not injected \(UnknownName\)\n( {2}ok .*\n){4} {2}FAIL .*\nFix: did you mean side\?\n$/,
      ),
    });
  });

  it("exits with 0 for a pod that would be injected", () => {
    const { status, stdout } = cli("explain", stream(pod()), "-o", "json");
    expect([status, JSON.parse(stdout)]).toMatchObject([0, [{ object: "pod/web", injected: true }]]);
  });

  it.each([[[]], [["web", "-f", "x"]]])("needs a pod or a file, not %j", (args) => {
    expect(pillion(["explain", ...args]).status).toBe(2);
  });
});

describe("pillion lint", () => {
  const lint = (...args) => pillion(["lint", ...args], { cwd: folder });

  it("gives file and line, and goes on past a file that it cannot read", () => {
    expect(lint("latin", "broken")).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(
        /^latin\/one.yaml:2: error: not valid UTF-8.*\nbroken\/typo.yaml:9: error: template typo, line 2: contianers/,
      ),
    });
  });

  it("goes on past a link to nothing", () => {
    const linked = scratch({ "z.yaml": template("z", "contianers: []") });
    symlinkSync("gone", join(linked, "a.yaml"));
    expect(lint(linked).stdout).toMatch(/^error: cannot read .*a.yaml: no such file.*\n.*contianers/);
  });

  it("notes a template that a later file replaces", () => {
    const text = template("twin", "env: [{ name: A, value: b }]");
    const { status, stdout } = pillion(["lint", "."], { cwd: scratch({ "a.yaml": text, "b.yaml": text }) });
    expect(status).toBe(0);
    expect(stdout).toMatch(/^a.yaml:\d+: note: template twin: is replaced by the one of the same name in b.yaml\n$/);
  });

  it("fails on a note only when asked to", () => {
    expect([lint("templates").status, lint("templates", "--fail-on", "note").status]).toEqual([0, 1]);
  });

  it("prints JSON", () => {
    expect(JSON.parse(lint("broken", "-o", "json").stdout).findings).toMatchObject([
      { severity: "error", file: join("broken", "typo.yaml"), fileLine: 9 },
    ]);
  });

  it("does not pass what holds nothing to check", () => {
    expect(pillion(["lint", scratch()]).status).toBe(2);
  });
});
