export const data = {
  S: "hello",
  Empty: "",
  Wide: "héllo, 世界 😀",
  Odd: "a\"b'c\\d\te\n<&>=\u0001\u00a0\u2028",
  Lines: "one\ntwo\n",
  N: 42,
  Zero: 0,
  Negative: -7,
  Big: 9007199254740993n,
  F: 2.5,
  Huge: 1e21,
  T: true,
  No: false,
  Null: null,
  L: [1, "two", 3.5, true],
  Words: ["b", "a", "c"],
  None: [],
  Holes: [1, null],
  M: { b: 2, a: 1, B: 3, é: 4, "😀": 5, "\uff5e": 6 },
  Bare: {},
  Pod: {
    metadata: { name: "shop", labels: { app: "web", "app.kubernetes.io/name": "cart" } },
    spec: { containers: [{ name: "a", ports: [{ containerPort: 80 }] }, { name: "b" }] },
  },
};

/** One template a line, with ⏎ for a line break and ´ for a backquote. */
function lines({ raw }: TemplateStringsArray): string[] {
  return raw[0]
    .trim()
    .split(/\n\s*/)
    .map((line) => line.replaceAll("⏎", "\n").replaceAll("´", "`"));
}

/** Templates that Go renders, by topic. */
export const valid = {
  "text, comments and trimming": lines`
    plain } }} { text
    a {{- .S }} b {{ .S -}} c
    a ⏎ {{- .S -}} ⏎ b
    {{-3}} {{- 3}} {{- -3 -}} {{3  -}} x
    a{{/* no {{.S}} ⏎ */}}b {{- /* c */ -}} d
    {{⏎.S⏎|⏎upper⏎}}
    {{"}}"}}{{´{{´}}{{.S}}}
    \{{.S}} \\{{.S}} <b>&{{"<&>"}}`,
  literals: lines`
    {{0}} {{-0}} {{+5}} {{0x1F}} {{0Xe}} {{0o17}} {{017}} {{0b101}} {{1_000}} {{0x_f}} {{0_7}} {{-0x10}}
    {{9223372036854775807}} {{-9223372036854775808}} {{9007199254740993}}
    {{1.0}} {{1.}} {{.5}} {{-.5}} {{1e3}} {{1E6}} {{1e-5}} {{123456.0}} {{1234567.0}} {{1_0.2_5}} {{-0.0}} {{09.5}}
    {{0x1p4}} {{0x1.8p-1}} {{0x.8P+1}} {{5e-324}} {{1.7976931348623157e308}}
    {{printf "%T %T %T %T %T %T" 1 1.0 1e3 'a' 0x1e .Huge}}
    {{'a'}} {{'\n'}} {{'\''}} {{'"'}} {{'世'}} {{'😀'}} {{'\xff'}} {{'\377'}} {{'\u00e9'}} {{'\U0001F600'}}
    {{"\a\b\f\n\r\t\v\\\""}} {{"\xc3\xa9\101\u4e16\U0001F600"}} {{´a\n⏎"b´}}
    {{true}} {{false}} {{print nil}} {{printf "%v %d %T" nil nil nil}}`,
  "fields and printing": lines`
    {{.S}} {{.N}} {{.Big}} {{.F}} {{.Huge}} {{.T}} {{.Wide}} {{.Empty}}|
    {{.L}} {{.None}} {{.Holes}} {{.M}} {{.Bare}} {{.Pod}}
    {{.Pod.metadata.name}} {{$.Pod.metadata.labels.app}} {{(.Pod).metadata.name}} {{(.Pod.metadata).name}} {{.M.é}}
    {{(index .Pod.spec.containers 0).name}} {{(dict "a" (dict "b" 1)).a.b}} {{dict.a | default 1}}
    {{((1))}} {{(.S)|upper}} {{.S|upper|lower|len}} {{.S |}}`,
  variables: lines`
    {{$x := 1}}{{$x}}{{$x = 2}}{{$x}}{{$x := add $x 1}}{{$x}}
    {{$x := 1}}{{if true}}{{$x := 2}}{{$x}}{{end}}{{$x}}
    {{$x := 1}}{{if true}}{{$x = 2}}{{end}}{{$x}}
    {{$x := 1}}{{if false}}{{$x := 2}}{{else}}{{$x}}{{end}}
    {{$n := 0}}{{range .Words}}{{$n = add $n 1}}{{end}}{{$n}}
    {{$p := .Pod}}{{$p.metadata.name}} {{$x:=3}}{{$x}} {{$1 := 4}}{{$1}}
    {{if $x := .Zero}}a{{else if $y := .N}}{{$x}}{{$y}}{{end}}
    {{($x := 5)}}{{$x}} {{print ($y := 6) $y}} {{($z := 1) | print $z}}
    {{$ = 3}}{{$}} {{$ := 4}}{{$}}
    {{$i := 0}}{{$e := 0}}{{range $i, $e = .Words}}{{end}}{{$i}}{{$e}}{{range $e = .L}}{{end}}{{$e}}`,
  "if and with": lines`
    {{range list 0 1 0.0 0.1 "" "0" false true .None .L .Bare .M nil .Big}}{{if .}}y{{else}}n{{end}}{{end}}
    {{if .Gone}}a{{else if .Null}}b{{else if .Gone.deeper}}c{{else}}d{{end}}
    {{with .Pod.metadata}}{{.name}} {{$.S}}{{end}} {{with .Empty}}a{{else}}{{.S}}{{end}}
    {{with .Gone}}a{{else with .Zero}}b{{else with $x := .S}}{{.}}{{$x}}{{else}}c{{end}}
    {{if(.T)}}a{{end}}{{if .T}}{{end}}{{if .No}}{{else}}{{end}}`,
  range: lines`
    {{range .L}}<{{.}}>{{end}} {{range $e := .L}}{{$e}}{{end}} {{range $i, $e := .L}}{{$i}}={{$e}} {{end}}
    {{range $k, $v := .M}}{{$k}}{{$v}}{{.}}{{end}}
    {{range .None}}a{{else}}b{{end}}{{range .Bare}}a{{else}}b{{end}}{{range .Gone}}a{{else}}{{.S}}{{end}}
    {{range 3}}{{.}}{{end}} {{range $i := 2}}{{$i}}{{end}} {{range 0}}a{{else}}b{{end}} {{range -1}}a{{else}}b{{end}}
    {{range $x := .None}}{{else}}{{$x}}{{end}} {{range ($y := .Words)}}{{$y}}{{end}}
    {{range 9}}{{if eq . 1}}{{continue}}{{end}}{{if eq . 3}}{{break}}x{{end}}{{.}}{{end}}done
    {{range 3}}[{{range 3}}{{with .}}{{break}}{{end}}{{.}}{{end}}]{{end}}
    {{range 2}}a{{range 0}}{{else}}b{{break}}c{{end}}d{{end}}
    {{range 2}}a{{range 0}}{{else}}b{{continue}}c{{end}}d{{end}}e
    {{range .Big}}{{.}}{{break}}{{end}}
    {{range .Pod.spec.containers}}{{.name}}:{{range .ports}}{{.containerPort}}{{else}}-{{end}} {{end}}`,
  definitions: lines`
    {{template "a" .S}}{{define "a"}}<{{.}}{{$}}>{{end}}{{template ´a´ 1 | print 2}}
    {{define "a"}}{{if .}}y{{else}}n{{end}}{{end}}{{template "a"}}
    {{block "a" .N}}{{.}}{{end}}{{template "a" 1}}
    {{block "a" .}} {{end}}{{define "a"}}b{{end}}{{define "a"}} {{end}}
    {{define "down"}}{{.}}{{if .}}{{template "down" sub . 1}}{{end}}{{end}}{{template "down" 20}}
    {{define "a"}}x: {{.}}⏎y{{end}}{{include "a" 1 | upper}}{{include (print "a") 2 | nindent 2}}
    {{define "a"}} x {{.}} ⏎{{end}}[{{include "a" " b " | trim}}][{{include "a" "b" | trimPrefix " x b" | len}}]`,
  logic: lines`
    {{and 1 2}} {{and 0 2}} {{or 0 ""}}| {{or 0 .S 1}} {{not 0}} {{not .L}} {{and 1}} {{not .Gone}}
    {{and 0 (fail "x")}} {{or 1 (fail "x")}} {{or (and 1 0) (and 2 (or 0 3))}} {{5 | and 1}} {{5 | or 0}} {{5 | and 0}}
    {{$x := 1}}{{or 1 ($x = 2)}}{{$x}}{{and 1 ($x = 3)}}{{$x}}
    {{eq 1 1}} {{eq 1 2 3 1}} {{eq "a" "b"}} {{eq .T true}} {{eq .T false}} {{eq 2.5 .F}} {{ne .S "hello"}} {{eq 1 1 "a"}}
    {{eq .Gone "a"}} {{ne .Gone 1}} {{eq .Gone .Null}} {{eq .Gone nil}} {{eq .L nil}} {{eq .Big 9007199254740992}}
    {{lt 1 2}} {{le 2 2}} {{gt 1 2}} {{ge .Big .N}} {{lt 1.5 .F}} {{lt "B" "a"}} {{lt "\uff5e" "😀"}} {{lt "a" "ab"}}
    {{.Gone | default "x"}} {{.Zero | default 1}} {{default 1 .S}} {{default 1}} {{.Gone.a.b | default .L}}
    {{.Gone | quote | default "x"}} {{.Gone | int | default 3}} {{index .Bare "a" | default "x"}}
    {{empty .Gone}} {{empty 0.0}} {{empty .M}} {{coalesce .Gone "" .N 1}} {{ternary "a" "b" true}} {{.No | ternary 1 2}}
    {{required "m" .S}} {{required "m" 0}} {{required "m" .No}}`,
  collections: lines`
    {{len .Wide}} {{len .L}} {{len .M}} {{len ""}} {{index .Wide 1}} {{index .L 1}} {{index .S}}
    {{index .Pod "spec" "containers" 0 "name"}} {{index .Pod.metadata.labels "app.kubernetes.io/name"}}
    {{slice .S}} {{slice .S 1}} {{slice .S 5}} {{slice .Wide 1 3}} {{slice .L 1 3}} {{slice .L 1 2 3}} {{slice .L 4}}
    {{list}} {{list 1 "a" (list 2) nil}} {{dict}} {{dict "b" 1 "a" nil 3 4 "odd"}} {{dict "a" 1 "a" 2}}
    {{hasKey .M "a"}} {{hasKey .M "z"}} {{hasKey . "Null"}} {{hasKey .Gone "a"}} {{hasKey .M "constructor"}}
    {{$d := dict "a" 1}}{{set $d "b" .L}} {{$_ := set $d "a" 2}}{{$d}} {{set (dict) "__proto__" 1}}
    {{append .Words .L}} {{.Words}} {{first .L}} {{last .L}} {{first .None | default "x"}}
    {{dict "__proto__" (dict "a" 1) "constructor" 2}} {{(dict "__proto__" .M).a | default "x"}}`,
  numbers: lines`
    {{int "12"}} {{int "0x1f"}} {{int "010"}} {{int "08"}} {{int "1.0"}} {{int "1.5"}} {{int " 1"}} {{int "1_0"}} {{int ""}}
    {{int 2.9}} {{int -2.9}} {{int true}} {{int .L}} {{int nil}} {{int "9223372036854775808"}} {{int "-3"}}
    {{add}} {{add 1 "2" 3.9}} {{add .Big 1}} {{add 9223372036854775807 1}} {{sub 1 .N}} {{.N | sub 1}}`,
  strings: lines`
    {{upper .Wide}} {{upper "straße ǆ"}} {{lower "ΟΔΟΣ İ"}} {{trim " \t\u00a0\u0085a b\n"}}|{{trim "\ufeffa"}}
    {{trimPrefix "he" .S}} {{trimSuffix "lo" .S}} {{trimPrefix "x" .S}} {{trimSuffix "" .S}} {{trimPrefix "a" "a"}}
    {{trunc 2 .S}} {{trunc -2 .S}} {{trunc 9 .S}} {{trunc -9 .S}} {{trunc 0 .S}} {{trunc 3 .Wide}}
    {{replace "l" "$&" .S}} {{replace "" "-" .Wide}} {{replace "" "-" ""}} {{replace "aa" "b" "aaa"}}
    {{contains "ell" .S}} {{contains "" ""}} {{hasPrefix "he" .S}} {{hasSuffix "he" .S}}
    {{splitList "," "a,,b"}} {{splitList "," "" | len}} {{splitList "" .Wide}} {{splitList "" "" | len}}
    {{join "," .L}} {{join "," .Holes}} {{join "," .S}} {{join "," .M}} {{join "," nil}}
    {{indent 2 .Lines}}|{{nindent 0 .S}}|{{indent 3 ""}}|{{.Lines | indent 1 | indent 2 | trim}}
    {{quote .Odd}} {{quote .Wide}} {{quote 1 nil .L}} {{quote}} {{squote .Odd}} {{squote 1 2}} {{quote .S | quote}}
    {{html .Odd}} {{js .Odd .Wide}} {{urlquery .Odd .Wide "~*+/"}} {{html 1 2 "a" 3}} {{js "\x7f\U000e0001"}} {{html "\x00" nil}}
    {{b64enc .Wide}} {{b64enc ""}} {{sha256sum .Wide}}
    {{print 1 2 "a" "b" 3 .L .M}} {{println 1 "a" "" 2}}{{println}}{{print}}`,
  printf: lines`
    {{printf "%d|%5d|%-5d|%05d|%+d|% d|%.3d|%.0d" 1 2 3 -4 5 6 7 0}}
    {{printf "%x %X %#x %o %#o %O %b %#b %c %q %U %#U" 255 255 255 8 8 8 5 5 19990 10 233 233}}
    {{printf "%f %.2f %.0f %.0f %8.3f %e %E %g %G %.3g %#g %x %b" .F 1.005 0.5 1.5 .F .F .F 1e-7 1e21 1234.5 1.0 .F .F}}
    {{printf "%s|%7s|%-7s|%.2s|%q|%+q|%#q|%x|% X" .S .Wide .S .Wide .Odd .Wide .S .S .Wide}}
    {{printf "%v %+v %#v %#v %#v %T %T" .L .M .L .Pod .Holes .L .M}}
    {{printf "%d %s %t %z %s %3d" .S .N .N .T .L .Holes}}
    {{printf "%d %d" 1}} {{printf "%d" 1 "a" nil}} {{printf "%"}} {{printf "%!"}} {{printf "100%%"}} {{printf "%.}" 1}}
    {{printf "%[2]d %[1]d %d" 1 2}} {{printf "%[3]d %[x]d %[0]d %[1" 1}} {{printf "%[1]2d %[1].2d %[]" 1}}
    {{printf "%*d|%*d|%.*f|%*d|%.*d|%[2]*[1]d" 4 1 -4 2 1 .F "a" 3 -1 4}} {{printf "%99999999999d x" 1}}`,
  "JSON and YAML": lines`
    {{toJson .}}
    {{toJson .Gone}} {{toJson 1.0}} {{toJson 1e-7}} {{toJson (dict "a" .Gone)}} {{toJson "\b\f\x7f"}}
    {{fromJson ´{"a":[1,2.5,1e6,null],"b":"c"}´}} {{fromJson "1" | printf "%T"}} {{fromJson "{" | default "bad"}}
    {{fromJson ´{"__proto__":{"a":1}}´ | toJson}} {{(fromJson ´{"__proto__":{"a":1}}´).a | default "x"}}
    {{toYaml .}}
    {{toYaml .Gone}} {{toYaml .S}} {{toYaml .Lines}} {{toYaml 1.0}} {{toYaml 1e6}} {{toYaml 1234567.5}} {{toYaml .None}}
    {{toYaml (list (list 1 (list)) (dict "a" (list .Lines) "b" (dict)))}}
    {{toYaml (splitList "|" "yes|n|~||1|0x1f|1e3|1_0|1:30|.5|.inf|2024-01-02|<<|=|-|-a|- a|a: b|a:b|a #b|a#b| a|it's|'a|*a|---")}}
    {{toYaml (dict "a10" 1 "a2" 1 "a" 1 "_" 1 "B" 1 "1" 1 "a02" 1 "a-" 1 "" 1 "a\nb" .L)}}
    x:{{toYaml .Pod | nindent 2}}{{dict "a" .Lines | toYaml | nindent 4 | trim}}`,
};

/** Templates that Go refuses, when it parses or when it renders them. */
export const invalid = lines`
  {{
  {{.S
  {{.S}
  {{}}
  {{/* a
  {{/* a */ }}
  {{ /* a */}}
  {{.S-}}
  {{"a}}
  {{´a}}
  {{'ab'}}
  {{''}}
  {{"\q"}}
  {{"\'"}}
  {{"\ud800"}}
  {{"\400"}}
  {{"a⏎b"}}
  {{08}}
  {{1x}}
  {{1__0}}
  {{0x}}
  {{0x1.8}}
  {{1e999}}
  {{1.2.3}}
  {{1+2}}
  {{-}}
  {{9223372036854775808}}
  {{99999999999999999999}}
  {{(1}}
  {{1)}}
  {{()}}
  {{nil}}
  {{nil.a}}
  {{"a".b}}
  {{..S}}
  {{.S.}}
  {{.a-b}}
  {{print"a"}}
  {{print "a""b"}}
  {{print(1)}}
  {{| print}}
  {{1 | | print}}
  {{1 | 2}}
  {{1 2}}
  {{.S 1}}
  {{1 | .S}}
  {{(print) 1}}
  {{nope}}
  {{$x}}
  {{$x = 1}}
  {{$x=1}}
  {{$x := $x}}
  {{$x :=}}
  {{$x, $y := 1}}
  {{range $x, $y, $z := .L}}{{end}}
  {{if 1}}{{$x := 1}}{{end}}{{$x}}
  {{or 1 ($x := 1)}}{{$x}}
  {{$x := 1}}{{define "a"}}{{$x}}{{end}}
  {{if}}{{end}}
  {{if 1}}
  {{end}}
  {{else}}
  {{if 1}}{{end 1}}
  {{if 1}}{{else}}{{else}}{{end}}
  {{if 1}}{{else with 1}}{{end}}
  {{with 1}}{{else if 1}}{{end}}
  {{range 1}}{{else if 1}}{{end}}
  {{break}}
  {{range 1}}{{break 1}}{{end}}
  {{range 0}}{{else}}{{continue}}{{end}}
  {{range 1}}{{block "a" .}}{{break}}{{end}}{{end}}
  {{range .S}}{{end}}
  {{range .F}}{{end}}
  {{range true}}{{end}}
  {{range $i, $e := 3}}{{end}}
  {{template "a"}}
  {{template .S}}
  {{include "a" .}}
  {{block "a"}}{{end}}
  {{define "a"}}x{{end}}{{define "a"}}y{{end}}
  {{if 1}}{{define "a"}}{{end}}{{end}}
  {{.S.length}}
  {{.L.length}}
  {{len 1}}
  {{len .Gone}}
  {{len}}
  {{len 1 2}}
  {{and}}
  {{eq 1}}
  {{eq 1 "1"}}
  {{eq 1 1.0}}
  {{eq .L .L}}
  {{eq .M .L}}
  {{lt true false}}
  {{lt .Gone 1}}
  {{index .L 4}}
  {{index .L -1}}
  {{index .L "length"}}
  {{index .L 1.0}}
  {{index .M 1}}
  {{index 1 1}}
  {{index nil 1}}
  {{slice .S 2 1}}
  {{slice .S 6}}
  {{slice .S 1 2 3}}
  {{slice .L 1 3 2}}
  {{slice .M}}
  {{call .S}}
  {{printf 1}}
  {{upper 1}}
  {{upper .Gone}}
  {{indent "2" .S}}
  {{indent -1 .S}}
  {{ternary 1 2 "true"}}
  {{first .S}}
  {{append .Gone 1}}
  {{hasKey .L "a"}}
  {{required "m" .Gone}}
  {{required "m" ""}}
  {{fail "m"}}
  {{fail "m" | or 1}}`;
