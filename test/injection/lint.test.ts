import { describeFinding } from "../../src/injection/common/finding.js";
import { lintConfigMap } from "../../src/injection/lint.js";
import { catalogOf, config, dbArguments, shippedTemplate, template } from "./support.js";

const catalog = catalogOf(
  shippedTemplate("chaosfs-sidecar"),
  template("port", "containers: [{name: s, image: x, ports: [{containerPort: {{.Port}}}]}]"),
);
const lint = (configMap, ...severities) =>
  lintConfigMap(configMap, catalog)
    .filter(({ severity }) => severities.includes(severity))
    .map(describeFinding);
const sidecar = (line) => `containers:\n- name: s\n  image: {{ .Img }}\n  ${line}\n`;

describe("a template", () => {
  it.each([
    ["", /has no text under the key "data"/],
    ["env: []\n{{ if .X }}", /line 2/],
    ["env: []\nlabels: {a: {{ uper .X }}}", /line 2.*upper/],
    ["env: []\nvolumeMount: []", /line 2: volumeMount is not a known key; did you mean volumeMounts\?/],
    ["{{ if .X }}\nvolumez: []\n{{ end }}", /line 2: volumez/],
    ["env: []\nenv: []", /line 2: env is written twice/],
    ["env: []\n---\nenv: []", /line 3: a template is one YAML document/],
    ["- a", /must be a map, not a list/],
    [sidecar("args: [a"), /invalid YAML/],
    [sidecar("command: ls"), /line 4: containers\[0\].command must be a list/],
    [sidecar("ports: [{containerPort: http}]"), /line 4.*whole number/],
    [sidecar("livenessProbe: {periodSeconds: 1}"), /needs one of exec/],
    [sidecar("env: [{name: A, valueFrom: {fieldRef: {fieldPath: spec.name}}}]"), /cannot read/],
    ["containers:\n- name: {{ .Name }}", /line 2: containers\[0\].image is missing/],
    ["containers: [{name: s, image: x}]\ninitContainers: [{name: s, image: x}]", /repeats "s"/],
    [
      "initContainers: [{name: s, image: x, startupProbe: {grpc: {port: 1}}}]",
      /restartPolicy must be Always.*startupProbe/,
    ],
    ["volumes: [{name: v, secret: {secretName: s, defaultMode: 644}}]", /as in 0644/],
    ["labels: {a: not valid}", /labels.a must be/],
    ["hostAliases: [{ip: localhost}]", /IP address/],
    ['a: {{ .X }}\n{{ define "r" }}{{ template "r" }}{{ end }}{{ template "r" }}', /line 2/],
    ["a: {{ .X }}\n{{ range 100000 }}{{ range 100000 }}{{ end }}{{ end }}", /line 2/],
  ])("is refused: %j", (text, message) => {
    expect(lint(template("t", text), "error")).toContainEqual(expect.stringMatching(message));
  });

  it.each([
    sidecar("imagePullPolicy: {{ .Policy }}\n  tty: {{ .Tty }}"),
    sidecar("resources: {requests: {cpu: {{ .A }}}, limits: {cpu: 100m}}"),
    sidecar("resources:{{ .Resources | fromJson | toYaml | nindent 4 }}"),
    sidecar("env:\n  - name: A\n{{ toYaml .Env | indent 2 }}"),
    sidecar("{{ .Field }}: true"),
    sidecar("ports: {{ toJson .Ports }}"),
    'containers:\n- name: s\n  {{ if eq .Mode "a" }}image: a{{ end }}',
    '{{ if ne .Mode "a" }}{{ fail "Mode must be a" }}{{ end }}env: []',
    "labels: {team: {{ .Pod.metadata.labels.team }}}",
    "hostAliases: [{ip: {{ .Ip }}, hostnames: [a]}]",
    sidecar("{{ if .A }}tty: true{{ end }}\n  {{ if .B }}tty: false{{ end }}"),
    sidecar("resources: {requests: {a.example/gpu: {{ .A }}}, limits: {a.example/gpu: {{ .B }}}}"),
    "volumes:\n{{ if .A }}- {name: v, emptyDir: {}}{{ end }}\n{{ if .B }}- {name: v, hostPath: {path: /a}}{{ end }}",
    "initContainers: [{name: s, image: x, restartPolicy: {{ .Policy }}, startupProbe: {grpc: {port: 1}}}]",
  ])("is not refused for what the right input would mend: %j", (text) => {
    expect(lint(template("t", text), "error", "warning")).toEqual([]);
  });

  it.each([
    sidecar('{{ if ne .Mode "a" }}tty: true{{ end }}\n  {{ if ne .Mode "b" }}tty: false{{ end }}'),
    sidecar("{{ if .A }}tty: true{{ end }}{{ if .B }}stdin: true{{ end }}"),
  ])("draws only a warning where its branches clash: %j", (text) => {
    expect([lint(template("t", text), "error").length, lint(template("t", text), "warning").length]).toEqual([0, 1]);
  });

  it.each([
    { text: `env:\n  [${"a,".repeat(500_000)}]`, says: /line 2: .*more than 250000 tokens/ },
    { text: "[".repeat(1_000_000), says: /line 1: nested more than 200/ },
    { text: "]\n".repeat(500_000), says: /line 1: invalid YAML/ },
    {
      text: "env:\n{{ range 300 }}- name: V{{ . }}\n{{ end }}containers:\n{{ range 200 }}- {name: c{{ . }}, image: x}\n{{ end }}",
      says: /more than 50000 variables and mounts/,
    },
  ])("is refused before it takes long: $says", ({ text, says }) => {
    expect(lint(template("t", text), "error")).toEqual([expect.stringMatching(says)]);
  });

  it("draws a warning for an unknown field", () => {
    expect(lint(template("t", sidecar("comand: [x]")), "warning")).toEqual([
      expect.stringMatching(/line 4.*did you mean command\?/),
    ]);
  });

  it.each([
    ["command: [chaosfs, -insecure]", 1],
    ["command: [/usr/local/bin/chaosfs, --insecure]", 1],
    ["command: [chaosfs, -addr=:1]", 0],
    ["command: [curl, --insecure]", 0],
  ])("warns of an open agent only: %s", (fields, count) => {
    expect(lint(template("t", sidecar(fields)), "warning")).toEqual(
      Array(count).fill(expect.stringContaining("has -insecure")),
    );
  });

  it("draws notes on missing resources and on the Pod Security level that it needs", () => {
    expect(lint(template("t", sidecar("securityContext: {privileged: true}")), "note")).toEqual([
      expect.stringMatching(/line 2: containers\[0\] sets no resources for cpu or memory.*quota/),
      expect.stringMatching(/is privileged, so the template needs Pod Security level privileged/),
    ]);
    expect(lint(shippedTemplate("log-shipper"), "error", "warning", "note")).toEqual([]);
  });

  it.each([
    [{ namespace: "shop", labels: template("t", "").metadata.labels }, /read from namespace pillion-system alone/],
    [{ namespace: "pillion-system" }, /ignored without the label/],
  ])("draws a warning where it would be ignored", (metadata, message) => {
    expect(lint({ ...template("t", "env: []"), metadata }, "warning")).toEqual([expect.stringMatching(message)]);
  });
});

describe("a config", () => {
  it.each([
    ["error", "name: c\ntemplte: port", /line 2: templte is not a known key; did you mean template\?/],
    ["error", "template: port", /needs the field name/],
    ["error", "name: a,b\ntemplate: port", /line 1: name must be/],
    ["error", "name: c\ntemplate: port\narguments: [a]", /line 3: arguments must be a map/],
    ["error", "name: c\ntemplate: port\narguments:\n  Pod: x", /line 4: arguments.Pod cannot be set/],
    ["error", "name: c\ntemplate: port\nselector:\n  labelSelector: {a: b}", /line 4.*did you mean labelSelectors\?/],
    ["error", "name: c\ntemplate: 'port", /line 2: invalid YAML/],
    ["warning", "name: c\ntemplate: prot", /line 2: there is no template prot; did you mean port\?/],
    ["warning", "name: c\ntemplate: port", /no argument "Port"/],
    ["warning", "name: c\ntemplate: port\narguments:\n  Port: 1\n  Prt: 1", /line 5.*did you mean Port\?/],
    ["warning", "name: c\ntemplate: port\narguments: {Port: http}", /with these arguments.*whole number/],
  ])("has the %s: %j", (severity, text, message) => {
    expect(lint(config("c", text), severity)).toContainEqual(expect.stringMatching(message));
  });

  it("past the limit is refused", () => {
    const long = config("c", { template: "port", arguments: { Port: "1".repeat(300_000) } });
    expect(lint(long, "error")).toEqual([expect.stringMatching(/^config c, line 1: .*128 KiB in all/)]);
  });

  it("past the 500th of its ConfigMap is refused", () => {
    const data = Object.fromEntries(Array.from({ length: 20_000 }, (_, at) => [`c${at}`, `name: c${at}\ntemplate: a`]));
    expect(lint({ ...config("c", ""), data }, "error")).toEqual([expect.stringMatching(/c500.*may hold 500 configs/)]);
  });

  it("that is complete has no finding", () => {
    expect(
      lint(config("c", { template: "chaosfs-sidecar", arguments: dbArguments }), "error", "warning", "note"),
    ).toEqual([]);
  });
});
