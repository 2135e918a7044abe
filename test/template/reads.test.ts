import { compile } from "../../src/template/index.js";

/** An optional name ends in `?`, and `*` stands for `readsAll`. */
function summary(template) {
  const { reads, readsAll } = compile(template);
  return [...reads.map(({ name, optional }) => name + (optional ? "?" : "")), ...(readsAll ? ["*"] : [])].join(" ");
}

describe("the names that a template reads", () => {
  it.each([
    ['{{.A}}{{$.B.c}}{{index . "C"}}{{.A}}', "A B C"],
    ["{{.A | quote}}{{upper .B}}{{$c := .C}}{{$c}}{{$d := .D}}", "A B C D?"],
    ['{{.A | default "x"}}{{.B | quote | default .C}}{{coalesce .D "x"}}{{or .E .F}}', "A? B? C D? E? F"],
    ['{{required "m" .A}}{{toYaml .B}}{{eq .C "x"}}{{lt .D 1}}', "A B? C? D"],
    ["{{if .A}}{{.A}}{{.B}}{{end}}", "A? B"],
    ["{{if .A}}{{else}}{{.A}}{{end}}", "A"],
    ["{{if .A}}{{end}}{{.A}}", "A"],
    ["{{if and .A .B}}{{.A}}{{.B}}{{end}}{{if or .C .D}}{{.C}}{{end}}", "A? B? C D?"],
    ['{{if and .A (contains "x" .A)}}{{end}}', "A?"],
    ["{{if empty .A}}{{else}}{{.A}}{{end}}{{if not (empty .B)}}{{.B}}{{end}}", "A? B?"],
    ['{{if hasKey . "A"}}{{.A}}{{end}}{{if eq .B "x"}}{{.B}}{{end}}{{if ne .C "x"}}{{.C}}{{end}}', "A? B? C"],
    ["{{with .A}}{{.}}{{.x}}{{$.B}}{{else}}{{.C}}{{end}}", "A? B C"],
    ["{{range $e := .A}}{{.x}}{{$e.y}}{{$.B}}{{end}}", "A? B"],
    ["{{$root := .}}{{range .A}}{{$root.B}}{{end}}", "A? B"],
    ['{{define "d"}}{{.A}}{{$.B}}{{end}}{{template "d" .}}', "A B"],
    ['{{define "d"}}{{.A}}{{end}}{{if .A}}{{include "d" $}}{{end}}', "A?"],
    ['{{define "d"}}{{.x}}{{end}}{{template "d" .A}}', "A"],
    ['{{define "d"}}{{if .A}}{{template "d" .}}{{end}}{{end}}{{template "d" .}}', "A?"],
    ['{{define "unused"}}{{.A}}{{end}}', ""],
    ["{{toYaml .}}", "*"],
    ["{{range $name, $_ := .}}{{end}}", "*"],
    ["{{index . .A}}", "A *"],
    ["{{$x := 1}}{{$x = .}}", "*"],
    ['{{define "d"}}{{end}}{{include "d" (dict "root" .)}}', "*"],
    ["{{include .A .}}", "A *"],
    ["{{(default . .A).B}}", "A? B"],
  ])("in %s are %j", (template, expected) => {
    expect(summary(template)).toBe(expected);
  });

  it("come with the line that needs them", () => {
    expect(compile("{{if .A}}{{end}}\n{{if .B}}{{end}}\n{{.A}}").reads).toEqual([
      { name: "B", line: 2, optional: true },
      { name: "A", line: 3, optional: false },
    ]);
  });
});
