import fc from "fast-check";

const oneOf = (words: string) => fc.constantFrom(...words.split(" "));
const spaced = (...parts: fc.Arbitrary<string>[]) => fc.tuple(...parts).map((all) => all.join(" "));
const joined = (...parts: fc.Arbitrary<string>[]) => fc.tuple(...parts).map((all) => all.join(""));
const run = (unit: fc.Arbitrary<string>, maxLength: number) =>
  fc.array(unit, { maxLength, size: "max" }).map((all) => all.join(""));
const is = fc.constant<string>;

const tag = (...words: fc.Arbitrary<string>[]) =>
  joined(fc.constantFrom("{{", "{{ ", "{{- "), spaced(...words), fc.constantFrom("}}", " }}", " -}}"));
const call = (...words: fc.Arbitrary<string>[]) => spaced(...words).map((text) => `(${text})`);

const grammar = fc.letrec<Record<"string" | "bool" | "list" | "any" | "statement" | "body", string>>((tie) => ({
  string: fc.oneof(
    { maxDepth: 3 },
    oneOf('$.S $.Empty $.Wide $.Odd $.Lines "" "l" "\\n" "\\x20" $.Pod.metadata.name'),
    call(oneOf("upper lower trim b64enc html js urlquery"), tie("string")),
    call(oneOf("quote squote toJson toYaml print println"), tie("any")),
    call(tie("string"), is("|"), oneOf("trimPrefix trimSuffix default"), tie("string")),
    call(oneOf("indent nindent"), oneOf("0 1 4"), tie("string")),
    call(is("replace"), tie("string"), tie("string"), tie("string")),
    call(is("join"), tie("string"), tie("list")),
    call(is('include "d"'), tie("any")),
  ),
  bool: fc.oneof(
    { maxDepth: 3 },
    oneOf("true $.No"),
    call(oneOf("not empty"), tie("any")),
    call(oneOf("eq ne lt le gt ge contains hasPrefix hasSuffix"), tie("string"), tie("string")),
    call(oneOf("eq lt"), tie("any"), tie("any")),
  ),
  list: fc.oneof(
    { maxDepth: 3 },
    oneOf("$.L $.Words $.None"),
    call(is("list"), tie("any"), tie("any")),
    call(is("append"), tie("list"), tie("any")),
    call(is("splitList"), tie("string"), tie("string")),
  ),
  any: fc.oneof(
    { maxDepth: 3 },
    oneOf(". $x $y 0 3 1.0 $.F $.Big $.M $.Bare"),
    tie("string"),
    tie("bool"),
    tie("list"),
    call(oneOf("and or default add sub print"), tie("any"), tie("any")),
    call(oneOf("len int"), tie("any")),
    call(is("dict"), oneOf('"k" $.S'), tie("any")),
    call(is("ternary"), tie("any"), tie("any"), tie("bool")),
  ),
  statement: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom("a", " b ", "\n", "{{/* c */}}"),
    tag(tie("any")),
    tag(oneOf("$x $y"), oneOf(":= ="), tie("any")),
    tag(is('template "d"'), tie("any")),
    joined(tag(oneOf("if with"), tie("any")), tie("body"), tag(is("else")), tie("body"), tag(is("end"))),
    joined(
      tag(
        fc.constantFrom("range", "range $x :=", "range $x, $y :=", "range $y ="),
        fc.oneof(tie("list"), oneOf("$.M")),
      ),
      tie("body"),
      joined(tag(is("if"), tie("any")), tag(oneOf("break continue")), tag(is("end"))),
      tie("body"),
      tag(is("end")),
    ),
  ),
  body: run(tie("statement"), 3),
}));

/** Mostly well-typed templates over the data of cases.ts. */
export const programs = joined(is('{{define "d"}} <{{.}}>\n{{end}}{{$x := 1}}{{$y := "y"}}'), grammar.body);

/** Tokens in any order, which is mostly bad syntax. */
export const tokenSoup = run(
  fc.constantFrom(...".S . $ 1 - -1 .5 e _ 0x \"a\" 'a' ( ) | , print true }}{{ .M .a".split(" "), " ", " ", "\n"),
  6,
).map((inside) => `{{${inside}}}`);

export const printfCalls = fc.record({
  template: is("{{printf .Format .Value}}"),
  data: fc.record({
    Format: joined(
      is("%"),
      run(fc.constantFrom(..."#0+- "), 3),
      oneOf(" 1 9 24"),
      oneOf("   . .1 .4 .17"),
      oneOf("v d s q x X o O b c U e E f F g G t"),
    ),
    Value: fc.oneof(
      // Above these, what is printable depends on the version of Unicode.
      fc.integer({ min: -300, max: 0x500 }),
      fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
      fc
        .double({ noNaN: true, noDefaultInfinity: true })
        .filter((value) => !Number.isInteger(value) || Math.abs(value) > 1e21),
      fc.integer({ min: -99_999, max: 99_999 }).map((value) => value / 16),
      run(fc.constantFrom(...'a é😀\n"`'), 4),
      fc.constantFrom(true, [1, "a", null, 0.5], { k: [false] }),
    ),
  }),
});

const yamlString = fc.oneof(
  run(fc.constantFrom(..."ab01.e_-+:#'\"\\ \n\té😀[?~x"), 5),
  run(fc.constantFrom("word", "longer-word", " ", " ", " ", "'", "\t", ": "), 60),
);

export const yamlCalls = fc.record({
  template: is("{{toYaml .Value}} {{toJson .Value}}"),
  data: fc.record({
    Value: fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 3 },
        yamlString,
        fc.constantFrom(null, true, 7, 0.25),
        fc.array(tie("value"), { maxLength: 3 }),
        fc.dictionary(yamlString, tie("value"), { maxKeys: 2 }),
      ),
    })).value,
  }),
});
