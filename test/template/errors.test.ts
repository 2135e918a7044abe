import { compile } from "../../src/template/index.js";
import { data, invalid } from "./cases.js";
import { failureOf, print } from "./support.js";

describe("a template that does not compile", () => {
  it.each([
    ["a\n  {{ .S | qoute }}", 2, 11, 'function "qoute" not defined; did you mean "quote"?'],
    ["{{toyaml .}}", 1, 3, 'function "toyaml" not defined; did you mean "toYaml"?'],
    ["{{VolumeName}}", 1, 3, 'function "VolumeName" not defined; an argument is written .VolumeName'],
    ["{{getHostByName 1}}", 1, 3, 'function "getHostByName" not defined'],
    ["\n{{if .A}}\n{{range .B}}\n{{end}}", 2, 1, "{{if .A}} has no {{end}}"],
    ["{{/*\n\n*/ -}}\n{{end}}", 4, 1, "unexpected {{end}}: no block is open"],
    ["a: {{.A}\nb: 1", 1, 4, 'unexpected "}" in this action; is its "}}" missing?'],
    ["a: {{.A\nb: 1", 1, 4, 'unexpected ":" in this action; is its "}}" missing?'],
    ["{{.labels.my-app}}", 1, 13, 'unexpected "-" in an action; read such a key with index, as in index . "a-b"'],
    ["{{`\n`}}{{$x}}", 2, 6, "undefined variable $x; declare it with :="],
    ["{{default 'ab' .A}}", 1, 11, "'ab' is not one character; a string takes double quotes"],
    ["{{if false}}{{indent .A}}{{end}}", 1, 15, "indent takes 2 arguments, but got 1"],
    ['{{if false}}{{template "a"}}{{end}}', 1, 13, 'template "a" not defined'],
    ["{{2i}}", 1, 3, "bad number syntax: 2i; complex numbers are not supported"],
  ])("%j says where and why", (template, line, column, message) => {
    expect(() => compile(template)).toThrow(message);
    expect(failureOf(template)).toMatchObject({ line, column, message });
  });
});

describe("a template that does not render", () => {
  it.each([
    ["\n{{indent .S .S}}", 2, "indent: expected an int, got a string"],
    ["{{eq .S 1}}", 1, 'eq: cannot compare a string with an int; "int" converts to an int'],
    ["{{.S.name}}", 1, '.S.name: a string has no field "name"'],
    ["{{index .L 9}}", 1, "index: 9 is out of range for a length of 4"],
    ['{{define "a"}}\n\n{{fail "no luck"}}{{end}}\n{{include "a" .}}', 3, "no luck"],
    ['{{required "name a port" .Empty}}', 1, "name a port"],
  ])("%j says where and why", (template, line, message) => {
    expect(failureOf(template, data)).toMatchObject({ line, message, missing: undefined });
  });

  it("cuts a message that would not fit in an Event", () => {
    expect(failureOf("{{fail .A}}", { A: "x".repeat(100_000) }).message).toHaveLength(1000);
  });

  it("renders again after a failure", () => {
    const template = compile("{{range 2}}a{{$.A}}{{break}}{{end}}");
    expect(() => template.render({})).toThrow();
    expect(template.render({ A: 1 }).map(({ text }) => text)).toEqual(["a", "1"]);
  });

  it.each(invalid)("%j fails with a line", (template) => {
    expect(failureOf(template, data).line).toBe(1);
  });
});

describe("something absent", () => {
  it.each([
    ...[
      "quote",
      "squote",
      "shellquote",
      "upper",
      "print",
      "println",
      "html",
      "int",
      "add 1",
      "len",
      "list",
      "indent 2",
    ].map((name) => `{{.Port | ${name}}}`),
    "{{.Port}}",
    "{{$.Port.number}}",
    '{{index . "Port"}}',
    '{{printf "%d" .Port}}',
    '{{join "," (list 1 .Port)}}',
    "{{$p := .Port}}{{$p}}",
    "{{or .Empty .Port}}",
    "{{coalesce .Empty .Port}}",
    "{{.Empty | default .Port}}",
    '{{define "a"}}{{.p}}{{end}}{{template "a" dict "p" .Port}}',
  ])("is a missing argument in %s", (template) => {
    expect(failureOf(template, data)).toMatchObject({ message: 'no argument "Port"', missing: "Port" });
  });

  it.each([
    ["{{.Pod.metadata.annotations.team}}", ".Pod.metadata.annotations.team"],
    ['{{index .Pod.metadata.labels "team" | quote}}', 'index .Pod.metadata.labels "team"'],
    ["{{with .Pod}}{{.S}}{{end}}", ".S"],
    ["{{first .None}}", "first .None"],
    ["{{range .Holes}}{{.}}{{end}}", "an item of {{range .Holes}}"],
  ])("is named by its path in %s", (template, path) => {
    const message = `${path} has no value; test it with "if", or give it a "default"`;
    expect(failureOf(template, data)).toMatchObject({ message, missing: undefined });
  });

  it.each([
    '{{.Pod.metadata.labels.app | default "x"}}',
    '{{index .Pod.metadata.labels "a" | default "x"}}',
    '{{index .Pod "spec" "containers" 0 | default "x"}}',
  ])("has absent fields in %s", (template) => {
    expect(print(template, { Pod: { metadata: {} } })).toBe("x");
    expect(print(template, { Pod: { metadata: { labels: null }, spec: undefined } })).toBe("x");
  });

  it("is still named when required has a message for it", () => {
    expect(failureOf('{{required "name a port" .Port}}')).toMatchObject({ message: "name a port", missing: "Port" });
  });
});
