import fc from "fast-check";
import { compile, TemplateError } from "../../src/template/index.js";
import { programs } from "./generate.js";

const data = { A: "a: b", Safe: "/tmp/x", Lines: "one\ntwo\n", N: 8, M: { k: ["yes", 1, null] } };

const render = (template) => compile(template).render(data);
const bare = (template) => render(template).map((segment) => ({ ...segment, line: undefined, action: undefined }));
const text = (text) => ({ kind: "text", text });
const made = (text) => ({ kind: "text", text, generated: true });
const value = (text, more = {}) => ({ kind: "value", text, ...more });
const define = '{{define "d"}}\nk: {{.}}\n{{end}}';

describe("segments", () => {
  it.each([
    ["x: {{.A}}{{.N}}", [text("x: "), value("a: b"), value("8")]],
    ['{{"a;b"}}', [value("a;b", { shell: "literal" })]],
    ["{{.M}}", [value("map[k:[yes 1 <nil>]]")]],
    ["{{quote .N}}{{squote .A}}", [value('"8"', { alone: "8" }), value("'a: b'", { alone: "a: b" })]],
    ["{{toJson .M}}", [value('{"k":["yes",1,null]}', { alone: data.M })]],
    ["{{toJson (list 1.0 .Gone)}}", [value("[1,null]", { alone: [1, null] })]],
    ["{{toYaml .A}}", [value("'a: b'", { alone: "a: b" })]],
    ["{{toYaml .Lines}}", [value('"one\\ntwo\\n"', { alone: data.Lines, printed: "|\n  one\n  two" })]],
    [
      "{{toYaml .M | nindent 2}}",
      [
        made("\n  "),
        value("k", { alone: "k" }),
        made(":\n  - "),
        value('"yes"', { alone: "yes" }),
        made("\n  - 1\n  - null"),
      ],
    ],
    ["{{indent 2 .Lines}}", [made("  "), value(data.Lines, { printed: "one\n  two\n  " })]],
    ["{{indent 2 .Lines | trim}}", [value("one\ntwo", { printed: "one\n  two" })]],
    [`${define}{{template "d" .A}}`, [text("\nk: "), value("a: b"), text("\n")]],
    [`${define}{{include "d" .A | trim}}`, [text("k: "), value("a: b")]],
    [`${define}{{include "d" .A | trim | trimPrefix "k" | trimSuffix "b"}}`, [text(": "), value("a: ")]],
    [`${define}{{include "d" .A | upper}}`, [value("\nK: A: B\n")]],
    [`${define}{{include "d" .A | print}}`, [value("\nk: a: b\n")]],
    ['{{quote .A | trimPrefix "\\""}}', [value('a: b"')]],
  ])("of %s", (template, segments) => {
    expect(bare(template)).toEqual(segments);
  });

  it.each([
    "$y",
    'default "x" $y',
    "default $y .Gone",
    'required "m" $y',
    "ternary $y 1 true",
    "coalesce .Gone $y",
    "or 0 $y",
    "trim $y",
  ])("pass through %s", (expression) => {
    expect(bare(`{{$y := toYaml .M}}{{${expression}}}`)).toEqual(bare("{{toYaml .M}}"));
  });

  it("carry their line and action", () => {
    expect(render(`{{define "d"}}\n\na\nb {{.}}{{end -}}\n\nx{{ include "d" .N | trim | indent 1 }}`)).toEqual([
      { ...text("x"), line: 6 },
      { ...made(" "), line: 6 },
      { ...text("a\n"), line: 3 },
      { ...made(" "), line: 6 },
      { ...text("b "), line: 4 },
      { ...value("8"), line: 4, action: "." },
    ]);
  });

  it.each([
    ["shellquote .A", "quoted"],
    ["shellquote .A | quote", "quoted"],
    ['printf "ls %s/x; exit %d" (shellquote .A) .N', "quoted"],
    ['print "ls " (shellquote .A) " " .Safe | quote', "quoted"],
    ['.Gone | default "a; b"', "literal"],
    ['printf "cd %s && ls" .Safe', "literal"],
    ['printf "%s %s" (shellquote .A) .A', undefined],
    ['printf `echo "$HOME" %s` (shellquote .A)', "quoted"],
    ['printf `echo "%s"` (shellquote .A)', undefined],
    ['printf "# %s" (shellquote .A)', undefined],
    ['printf `echo %s "` (shellquote .A)', undefined],
    ['printf "%.3s" (shellquote .A)', undefined],
    ['printf "%q" (shellquote .A)', undefined],
    ["printf .A (shellquote .A)", undefined],
    ["printf (shellquote .A)", undefined],
    ["shellquote .A | quote | print", undefined],
    ["shellquote .A | quote | quote", undefined],
    ['shellquote .A | trimSuffix "\'"', undefined],
    ['shellquote .A | replace "a" "b"', undefined],
  ])("of {{%s}} have the shell mark %s", (action, shell) => {
    expect(render(`{{${action}}}`).map((segment) => segment.shell)).toEqual([shell]);
  });

  it("never hold a user's string as text", () => {
    const S = "§: §\n- §";
    const tainted = { S, Empty: "", Wide: S, Odd: S, Lines: S, L: [S], Words: [S], None: [], M: { [S]: S }, Bare: {} };
    const segments = fc.sample(programs, 300).flatMap((template) => {
      try {
        return compile(template).render({ ...tainted, No: false, F: 0.5, Big: 1, Pod: { metadata: { name: S } } });
      } catch (error) {
        if (error instanceof TemplateError) return [];
        throw error;
      }
    });
    const kinds = segments.filter(({ text }) => text.includes("§")).map(({ kind }) => kind);
    expect(kinds.length).toBeGreaterThan(10);
    expect(kinds).not.toContain("text");
  });
});
