import fc from "fast-check";
import { stringify } from "../../src/api/json.js";
import { decode } from "../../src/yaml/decode.js";
import { readDocuments } from "../../src/yaml/read.js";
import { writeDocument } from "../../src/yaml/write.js";
import { meanings } from "./meanings.js";

const failure = (action) => {
  try {
    action();
  } catch ({ line, message }) {
    return `${line}: ${message}`;
  }
};

describe("reading", () => {
  it.each(meanings)("%j means %s", (text, json) => {
    expect(stringify(readDocuments(`v: ${text}`)[0].v)).toBe(json);
  });

  it("passes over empty documents", () => {
    expect(readDocuments("---\n# nothing\n---\na: 1\n---\n...\n---\nb: 2\n")).toEqual([{ a: 1 }, { b: 2 }]);
  });

  const bomb = Array.from({ length: 30 }, (_, i) => `a${i + 1}: &a${i + 1} [${Array(9).fill(`*a${i}`)}]`).join("\n");
  const stairs = Array.from({ length: 300 }, (_, i) => `a${i + 1}: &a${i + 1} [*a${i}]`).join("\n");
  it.each([
    ["an alias bomb", `a0: &a0 x\n${bomb}`, /^7: aliases expand/],
    ["a long text aliased many times", `a: &a ${"x".repeat(1e5)}\nb: [${Array(100).fill("*a")}]`, /^2: aliases expand/],
    ["an alias inside its own anchor", "a: 1\nb: &b [*b]", /^2: alias \*b/],
    ["deep nesting", `a:\n  ${"[".repeat(300)}${"]".repeat(300)}`, /^2: nested more than 200/],
    ["nesting that would exhaust the stack", "[".repeat(50_000), /^1: /],
    ["deep nesting by aliases", `a0: &a0 x\n${stairs}`, /nested more than 200/],
    ["a tab as indentation", "a:\n\tb: 1", /^2: invalid YAML: Tabs/],
    ["a non-breaking space", "a: 1\nb:\xA02\nc: 3", /^2: .*non-breaking space/],
    ["an unrendered template", "a: 1\nb: {{ .X }}", /^2: a key must be text/],
    ["a merge of a scalar", "a:\n  <<: 1", /^2: << takes a map/],
  ])("refuses %s, with its line", (_, text, message) => {
    expect(failure(() => readDocuments(text))).toMatch(message);
  });
});

describe("decoding", () => {
  const text = "a: é😀\nb: |\n  x\n";
  const little = (content) => Buffer.from(content, "utf16le");
  it.each([
    ["UTF-8 with a byte-order mark", Buffer.from(`\uFEFF${text}`)],
    ["CRLF", Buffer.from(text.replaceAll("\n", "\r\n"))],
    ["CR", Buffer.from(text.replaceAll("\n", "\r"))],
    ["UTF-16LE", little(`\uFEFF${text.replaceAll("\n", "\r\n")}`)],
    ["UTF-16BE", little(`\uFEFF${text}`).swap16()],
    ["UTF-16LE with no mark", little(text)],
    ["UTF-16BE with no mark", little(text).swap16()],
  ])("reads %s", (_, bytes) => {
    expect(decode(bytes)).toBe(text);
  });

  it.each([
    ["Latin-1", Buffer.from("a: 1\nb: café\n", "latin1"), /^2: not valid UTF-8/],
    ["UTF-16 that is cut short", little("a: 1\nb").subarray(0, -1), /^2: not valid UTF-16/],
    ["UTF-32", Buffer.from([0xff, 0xfe, 0, 0, 0x61, 0, 0, 0]), /^1: control character 0x00; save/],
  ])("refuses %s, with its line", (_, bytes, message) => {
    expect(failure(() => decode(bytes))).toMatch(message);
  });
});

it("writes what it reads back", () => {
  const tricky = fc.constantFrom(
    ...meanings.map(([text]) => text),
    "<<",
    "a\n",
    " a\nb",
    "\n",
    "a\u2028b",
    "---",
    "a\r\nb",
  );
  const spaced = fc.array(fc.constantFrom(..."a \n\t#:-'\"")).map((parts) => parts.join(""));
  const text = fc.oneof(tricky, spaced, fc.string({ unit: "binary" }));
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      text,
      fc.integer(),
      fc.boolean(),
      fc.constantFrom(null, 1.5, 2n ** 63n - 1n),
      fc.array(tie("value")),
      fc.dictionary(text, tie("value")),
    ),
  }));
  fc.assert(
    fc.property(value, (v) => {
      expect(stringify(readDocuments(writeDocument({ v })))).toBe(stringify([{ v }]));
    }),
    { numRuns: 500 },
  );
});
