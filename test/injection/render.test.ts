import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { stringify } from "../../src/api/json.js";
import { inject } from "../../src/injection/inject.js";
import { admit, catalogOf, container, injected, namespace, pod, run, settings, template } from "./support.js";

const sidecar = (body) => `containers:\n- name: s\n  image: x\n${body.replace(/^/gm, "  ")}\n`;
const rendered = (body, args) => container(injected(sidecar(body), { args }), "s");

const hostile = fc.oneof(
  fc.constantFrom(
    "",
    "a: b",
    "x\n- y",
    '"',
    "'",
    "# c",
    "&a",
    "*a",
    "[1]",
    "{a: b}",
    "null",
    "yes",
    "0644",
    " a ",
    "---",
    "\uF8FE0\uF8FF",
  ),
  fc
    .array(fc.constantFrom(..."\"'\\:#&*!|>-,[]{}%@`$ \n\r\t", "a", "é", "😀", "\n  privileged: true", "{{.X}}"))
    .map((parts) => parts.join("")),
);

describe("a value stays text", () => {
  it.each([
    ["plain", "args:\n- {{ .X }}", (x) => x],
    ["within plain text", "args:\n- a{{ .X }}b", (x) => `a${x}b`],
    ["in double quotes", 'args:\n- "{{ .X }}"', (x) => x],
    ["in single quotes", "args:\n- '<{{ .X }}>'", (x) => `<${x}>`],
    ["in a flow list", "args: [{{ .X }}]", (x) => x],
    ["in a block", "args:\n- |\n  <{{ .X }}>", (x) => `<${x}>\n`],
    ["through quote", "args:\n- {{ .X | quote }}", (x) => x],
    ["through squote", "args:\n- {{ .X | squote }}", (x) => x],
    ["through toJson", "args: {{ list .X | toJson }}", (x) => x],
    ["through toYaml", "args:{{ list .X | toYaml | nindent 2 }}", (x) => x],
    ["through include", '{{ define "a" }}- {{ .X }}{{ end }}args:{{ include "a" . | nindent 2 }}', (x) => x],
    ["beside a comment that prints it too", "args: [{{ .X }}] # {{ .X }}", (x) => x],
  ])("%s", (_, body, expected) => {
    const catalog = catalogOf(template("t", sidecar(body)));
    fc.assert(
      fc.property(hostile, (X) => {
        const outcome = admit(pod({ args: { X } }), catalog);
        expect(outcome.message).toBeUndefined();
        expect(container(outcome.pod, "s")).toEqual({ name: "s", image: "x", args: [expected(X)] });
      }),
    );
  });

  it("when indented into a block", () => {
    const text = "annotations:\n  script: |\n{{ .X | indent 4 }}\n";
    expect(injected(text, { args: { X: "a: 1\n  b\nc" } }).metadata.annotations.script).toBe("a: 1\n  b\nc\n");
  });

  it("and cannot stand in for a list", () => {
    const { reason, message } = run("containers: {{ .X }}", { args: { X: "[{name: s, image: x}]" } });
    expect([reason, message]).toEqual([
      "RenderFailed",
      expect.stringMatching(/line 1: containers must be a list.*toYaml/),
    ]);
  });

  it("when JSON is wanted as text", () => {
    expect(rendered('args:\n- {{ dict "a" .X | toJson }}', { X: '"' }).args).toEqual(['{"a":"\\""}']);
  });

  it("and leaves no stray scalar when it is empty and has a line to itself", () => {
    expect(rendered("{{ trunc 0 .X }}\ntty: true", { X: "a" }).tty).toBe(true);
  });
});

it.each(['set .Pod.metadata "name" 1', 'set . "X" 1', 'set .Gone "X" 1'])("%s cannot change the input", (call) => {
  expect(run(`{{ $_ := ${call} }}env: []`).message).toMatch(/line 1: set: only a map made by dict/);
});

describe("a value takes its field's type", () => {
  it("in each kind of field", () => {
    const body = `ports: [{containerPort: {{ .N }}}, {containerPort: "{{ .N }}", protocol: UDP}]
env: [{name: A, value: {{ .N }}}, {name: B, value: {{ .B }}}, {name: C, value: 1.10}, {name: D, value: no}]
tty: {{ .B }}
stdin: yes
resources: {limits: {cpu: {{ .Cpu }}, memory: 1Gi}}
livenessProbe: {tcpSocket: {port: {{ .N | quote }}}}
readinessProbe: {tcpSocket: {port: {{ .Name }}}}`;
    expect(rendered(body, { N: "8080", B: "true", Cpu: "500m", Name: "http" })).toMatchObject({
      ports: [{ containerPort: 8080 }, { containerPort: 8080 }],
      env: [{ value: "8080" }, { value: "true" }, { value: "1.10" }, { value: "no" }],
      tty: true,
      stdin: true,
      resources: { limits: { cpu: "500m", memory: "1Gi" } },
      livenessProbe: { tcpSocket: { port: 8080 } },
      readinessProbe: { tcpSocket: { port: "http" } },
    });
  });

  it("with octal modes", () => {
    const { spec } = injected("volumes: [{name: v, secret: {secretName: s, defaultMode: 0644}}]");
    expect(spec.volumes[0].secret.defaultMode).toBe(420);
  });

  it("with every digit of a large integer", () => {
    const text = sidecar("livenessProbe: {exec: {command: [x]}, terminationGracePeriodSeconds: {{ .N }}}");
    const { patch } = inject(
      pod({ args: { N: "9007199254740993" } }),
      namespace(),
      catalogOf(template("t", text)),
      settings,
    );
    expect(stringify(patch)).toContain('"terminationGracePeriodSeconds":9007199254740993');
  });
});

describe("fields", () => {
  it("match whatever their case", () => {
    const outcome = run("Containers: [{NAME: s, image: x, imagePullpolicy: Always}]");
    expect([container(outcome.pod, "s"), outcome.warnings]).toEqual([
      { name: "s", image: "x", imagePullPolicy: "Always" },
      [],
    ]);
  });

  it("that are newer than ours pass through with a warning", () => {
    const outcome = run(sidecar("warpDrive: {factor: 9, on: yes, notes: [a, ~]}"));
    expect(container(outcome.pod, "s").warpDrive).toEqual({ factor: 9, on: true, notes: ["a", null] });
    expect(outcome.warnings).toEqual([
      expect.stringMatching(/^template t, line 4: containers\[0\].warpDrive is not a known field/),
    ]);
  });

  it("keep false and 0, and drop null", () => {
    const context = { privileged: false, runAsUser: 0, runAsNonRoot: false };
    expect(rendered(`securityContext: ${JSON.stringify(context)}\nenv:`)).toEqual({
      name: "s",
      image: "x",
      securityContext: context,
    });
  });

  it("can share anchors and merge keys", () => {
    const stored = injected("containers:\n- &base {name: a, image: x, tty: true}\n- <<: *base\n  name: b");
    expect(container(stored, "b")).toEqual({ name: "b", image: "x", tty: true });
  });

  it("named __proto__ stay data", () => {
    const { patch } = inject(
      pod(),
      namespace(),
      catalogOf(template("t", sidecar("__proto__: {polluted: 1}"))),
      settings,
    );
    expect(stringify(patch)).toContain('"__proto__":{"polluted":1}');
  });
});

describe("what the API server would reject is never sent", () => {
  it.each([
    [
      "ports: [{containerPort: {{ .X }}}]",
      "http",
      /line 4: containers\[0\].ports\[0\].containerPort must be a whole number/,
    ],
    ["ports: [{containerPort: {{ .X }}}]", "70000", /from 1 to 65535/],
    ["ports: [{containerPort: {{ .X }}}]", "4294967297", /at most 32 bits/],
    ["ports: [{containerPort: {{ .X }}}]", "", /needs the field containerPort/],
    ["tty: {{ .X }}", "maybe", /true or false/],
    ["imagePullPolicy: {{ .X }}", "always", /one of Always, IfNotPresent, Never/],
    ["resources: {limits: {memory: {{ .X }}}}", "1GB", /quantity/],
    ["resources: {limits: {memory: 1Gi}, requests: {memory: {{ .X }}}}", "1025Mi", /more memory than its limit/],
    ["env: [{name: {{ .X }}}]", "A=B", /printable ASCII/],
    ["volumeMounts: [{name: v, mountPath: /a, subPath: {{ .X }}}]", "../b", /relative/],
  ])("%s with %j", (body, X, message) => {
    const subject = pod({ args: { X } });
    const outcome = run(sidecar(body), { args: { X } });
    expect(outcome).toMatchObject({
      reason: "RenderFailed",
      message: expect.stringMatching(message),
      pod: { spec: subject.spec },
    });
  });

  it("such as a sidecar too large to store", () => {
    const text = "env:\n{{- range int .N }}\n- {name: V{{ . }}, value: {{ $.X }}}\n{{- end }}";
    expect(run(text, { args: { N: "2000", X: "x".repeat(1000) } }).message).toMatch(/line 3: .*longer than 1 MiB/);
  });

  it("and the line is the template's, also after a loop", () => {
    const text =
      'containers:\n{{- range splitList "," .X }}\n- name: c{{ . }}\n  image: x\n{{- end }}\n- name: {{ .X }}\n  image: x';
    expect(run(text, { args: { X: "1,2,3" } }).message).toMatch(/^template t, line 6: containers\[3\].name/);
  });
});

describe("a shell script", () => {
  it.each([
    'command: [sh, -c, "echo {{ .X }}"]',
    'command: [/bin/bash, -euo, pipefail, -c, "echo {{ .X }}"]',
    'command: [sh, -ec]\nargs: ["echo {{ .X }}"]',
    'command: [tini, --, sh, -c, --, "echo {{ .X }}"]',
    'command: {{ list "sh" "-c" .X | toJson }}',
    'command: [sh, -c, "echo {{ .X | quote }}"]',
    'lifecycle: {preStop: {exec: {command: [sh, -c, "echo {{ .X }}"]}}}',
    'startupProbe: {exec: {command: [sh, -c, "echo {{ .X }}"]}}',
  ])("refuses a value with metacharacters in %s", (body) => {
    for (const X of ["a; b", "$(id)", "a b", "a\nb", "`id`", "*"]) {
      expect(run(sidecar(body), { args: { X } }).message).toMatch(/is a shell script.*shellquote/s);
    }
  });

  it("refuses one in a postStart hook", () => {
    expect(run('postStart: {app: {command: [sh, -c, "echo {{ .X }}"]}}', { args: { X: "a|b" } }).reason).toBe(
      "RenderFailed",
    );
  });

  it.each([
    ["a plain path", 'command: [sh, -c, "ls {{ .X }}"]', "/var/lib/données-1.2"],
    ["an argument of the script", "command: [sh, -c, 'echo \"$1\"', sh, {{ .X }}]", "a; b"],
    ["another program's -c", "command: [nginx, -c, {{ .X }}]", "a; b"],
  ])("takes %s", (_, body, X) => {
    expect(rendered(body, { X }).command.at(-1)).toContain(X);
  });

  it("gets a value whole through shellquote", () => {
    const catalog = catalogOf(
      template("t", sidecar("command:\n- sh\n- -c\n- |\n  # it's \"safe\n  printf '%s' {{ shellquote .X }}")),
    );
    fc.assert(
      fc.property(hostile, (X) => {
        const [shell, ...args] = container(admit(pod({ args: { X } }), catalog).pod, "s").command;
        expect(execFileSync(shell, args, { encoding: "utf8" })).toBe(X);
      }),
      { numRuns: 40 },
    );
  });

  it.each([
    "echo '{{ shellquote .X }}'",
    'echo "{{ shellquote .X }}"',
    "true # {{ shellquote .X }}",
    "true;# {{ shellquote .X }}",
    "echo `echo {{ shellquote .X }}`",
    "echo ${{ shellquote .X }}",
    "cat <<END\n  {{ shellquote .X }}\n  END",
    "cat <<-'END' >/a\n  {{ shellquote .X }}\n  END",
    "echo {{ shellquote .X | quote }}",
  ])("refuses shellquote where it has no effect: %s", (script) => {
    expect(run(sidecar(`command:\n- sh\n- -c\n- |\n  ${script}`), { args: { X: "$(id)\n;" } }).message).toMatch(
      /inside quotes/,
    );
  });

  it.each([
    "cat <<END\n  it's\n  END\n  echo {{ shellquote .X }}",
    "cat <<'END' >{{ shellquote .X }}\n  END",
    'echo `date` $((1<<2)) "$(cat <{{ shellquote .X }})"',
    "cat <<<{{ shellquote .X }}",
  ])("takes shellquote where it has its effect: %j", (script) => {
    expect(rendered(`command:\n- sh\n- -c\n- |\n  ${script}`, { X: "a b" }).command[2]).toContain("'a b'");
  });

  it.each([
    { script: "echo $(A)", X: "a; id", refused: true },
    { script: "echo '$(B)'", X: "'; id; '", refused: true },
    { script: "echo $(SHARED)", X: "a; id", refused: true },
    { script: "echo $(A) $(B)", X: "/a/b", refused: false },
    { script: 'echo "$A" $$(A) $(OWN) $(date)', X: "a; id", refused: false },
  ])("that the kubelet fills in: $script with $X is refused: $refused", ({ script, X, refused }) => {
    const variables = "[{name: A, value: {{ .X }}}, {name: B, value: -$(A)}, {name: OWN, value: a b}]";
    const text = `${sidecar(`env: ${variables}\ncommand: [sh, -c, ${JSON.stringify(script)}]`)}env: [{name: SHARED, value: {{ .X }}}]`;
    expect(run(text, { args: { X } }).message).toEqual(
      refused ? expect.stringMatching(/line 5: .*would put in place of/) : undefined,
    );
  });

  it("refuses a quoted value that the kubelet would expand into another argument", () => {
    const body = 'env: [{name: Y, value: {{ .Y }}}]\ncommand: [sh, -c, "echo {{ shellquote .X }}"]';
    expect(run(sidecar(body), { args: { X: "$(Y)", Y: "'; id; '" } }).message).toMatch(/expand \$\(Y\)/);
  });
});

it("prints 15,000 variables of a pod", () => {
  const env = Array.from({ length: 15_000 }, (_, index) => ({ name: `V${index}`, value: "x" }));
  const text = sidecar("env: {{- (first .Pod.spec.containers).env | toYaml | nindent 4 }}");
  expect(container(injected(text, { app: { env } }), "s").env).toEqual(env);
});

describe("an earlier pod changes nothing", () => {
  it("in the line of an error", () => {
    const text = '{{- if eq .Mode "a" -}}\nlabels: {a: {{ .X }}}\n{{- else -}}\nlabels: {a: {{ .X }}}\n{{- end }}';
    const catalog = catalogOf(template("t", text));
    const lines = ["a", "b"].map((Mode) => /line \d/.exec(admit(pod({ args: { Mode, X: "?" } }), catalog).message)[0]);
    expect(lines).toEqual(["line 2", "line 4"]);
  });

  it("in the limit of steps", () => {
    const text = "{{ range int .N }}{{ end }}env: []";
    const catalog = catalogOf(template("t", text));
    admit(pod({ args: { N: "400000" }, app: { args: ["x".repeat(1 << 20)] } }), catalog);
    expect(admit(pod({ args: { N: "400000" } }), catalog).message).toBe(run(text, { args: { N: "400000" } }).message);
  });
});

it.each([
  { action: 'fail "no room"', remedy: "correct the pod or the arguments" },
  { action: 'required "no room" .Pod.spec.nodeName', remedy: "correct the pod or the arguments" },
  { action: ".Pod.spec.nodeName", remedy: "correct the template or its arguments" },
])("blames the template only if it did not mean to stop: $action", ({ action, remedy }) => {
  const outcome = run(`labels: { a: "{{ if .Pod }}{{ ${action} }}{{ end }}" }`);
  expect(outcome).toMatchObject({ reason: "RenderFailed", remedy });
});
