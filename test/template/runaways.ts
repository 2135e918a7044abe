const forever = (body: string) => `{{range 1000000000}}${body}{{end}}`;
const discard = (expression: string) => forever(`{{$_ := ${expression}}}`);
const doubled = (start: string, step: string, times = 60) =>
  `{{$x := ${start}}}{{range ${times}}}{{$x = ${step}}}{{end}}`;

export const heavy = {
  Long: "x".repeat(1_000_000),
  Spaces: " ".repeat(1_000_000),
  Breaks: "\n".repeat(1_000_000),
  Wide: "é'<".repeat(100_000),
  List: Array.from({ length: 50_000 }, (_, index) => index),
  Map: Object.fromEntries(Array.from({ length: 20_000 }, (_, index) => [`key${(index * 7919) % 20_000}`, index])),
};

/** Templates that would run or grow without end on the `heavy` data. */
export const runaways = {
  "an empty loop": forever(""),
  "nested loops": "{{range 9999}}{{range 9999}}{{range 0}}{{end}}{{end}}{{end}}",
  "a loop of text": forever("x"),
  "a loop of continue": forever("{{continue}}"),
  "a loop of long values": forever("{{$.Long}}"),
  "endless recursion": '{{define "a"}}{{template "a"}}{{end}}{{template "a"}}',
  "endless include": '{{define "a"}}{{with 1}}{{or 0 (include "a" .)}}{{end}}{{end}}{{include "a" .}}',
  "forking recursion":
    '{{define "a"}}{{if .}}{{range 2}}{{template "a" sub $ 1}}{{end}}{{end}}{{end}}{{template "a" 60}}',
  "a doubling string": doubled('"x"', "print $x $x"),
  "a doubling include": `{{define "a"}}{{.}}{{.}}{{end}}${doubled('""', 'include "a" $x')}`,
  "doubling escapes": doubled('"\\""', "quote $x"),
  "a doubling list, printed": `${doubled("1", "list $x $x")}{{$x}}`,
  "a doubling dict, as YAML": `${doubled("1", 'dict "a" $x "b" $x')}{{toYaml $x}}`,
  "a doubling dict, as JSON": `${doubled("1", 'dict "a" $x "b" $x')}{{toJson $x}}`,
  "a doubling list of long strings": `${doubled(".Long", "list $x $x")}{{toJson $x}}`,
  "a deep list": `${doubled("1", "list $x", 20_000)}{{$x}}`,
  "a map that holds itself": '{{$x := dict}}{{set $x "a" $x}}',
  "a map that holds itself, as YAML": '{{$x := dict}}{{set $x "a" $x | toYaml}}',
  "a map that holds itself, as JSON": '{{$x := dict}}{{set $x "a" $x | toJson}}',
  "a growing list": doubled("list", "append $x 1", 1e9),
  "deep JSON": '{{fromJson (print (printf "%9999s" "" | replace " " "[") (printf "%9999s" "" | replace " " "]"))}}',
  "a huge indent": '{{indent 2000000000 "x"}}',
  "an indent of many lines": "{{indent 100000 .Breaks}}",
  "huge widths": `{{printf "${"%9999999[1]d".repeat(99)}" 1}}`,
  "a width for each item": '{{printf "%999999d" .List}}',
  "a squaring replace": '{{replace "x" .Long .Long}}',
  "a squaring join": "{{join .Long .List}}",
  ...Object.fromEntries(
    [
      ...["sha256sum", "b64enc", "upper", "len", "quote", "toYaml", "toJson", "int", "trunc 1", 'splitList ""'].flatMap(
        (name) => [`${name} "x"`, `${name} $.Long`],
      ),
      ...["upper", "quote", "js", "html", "urlquery", "shellquote", "toYaml", 'printf "%x"'].map(
        (name) => `${name} $.Wide`,
      ),
      ...["len", "not", "print", "toYaml", "toJson"].map((name) => `${name} $.Map`),
      ...[
        'printf "%.300f" 1e-300',
        'printf "%5d %s" 1 "a"',
        "print 1.5",
        'fromJson "{"',
        "trim $.Spaces",
        "toYaml $.Spaces",
      ],
      ...[
        "lt $.Long $.Long",
        'dict "a" 1',
        "add 1 2",
        'include "a" 1 | nindent 2 | trim',
        "slice $.List 1",
        'int "12"',
      ],
    ].map((expression) => [`a loop of ${expression}`, `{{define "a"}}a\nb{{end}}${discard(expression)}`]),
  ),
};
