import fc from "fast-check";
import { compileGlob } from "../../src/api/io/glob.js";

it.each([
  { glob: "*.log", yes: ["/a.log", "/d/e/.b.log", "/d/.log", "/d/a\nb.log"], no: ["/a.log/b", "/a.logs", "/aXlog"] },
  { glob: "wal", yes: ["/d/wal"], no: ["/d/mywal", "/d/wal/1"] },
  { glob: "wal/*", yes: ["/d/wal/1", "/d/e/wal/1"], no: ["/d/wal/e/1", "/d/mywal/1"] },
  { glob: "/d/*", yes: ["/d/a"], no: ["/d/a/b", "/e/d/a", "/d"] },
  { glob: "/d/**", yes: ["/d/a", "/d/a/b"], no: ["/d", "/dd/a"] },
  { glob: "/d/**/*.db", yes: ["/d/a.db", "/d/x/y/a.db"], no: ["/da.db", "/e/a.db"] },
  { glob: "/d/**/a", yes: ["/d/a", "/d/x/a"], no: ["/d/xa"] },
  { glob: "a?c", yes: ["/abc", "/a😀c"], no: ["/a/c", "/ac"] },
  { glob: "[a-cx]1", yes: ["/b1", "/x1"], no: ["/d1", "/-1"] },
  { glob: "a[!0-9]b", yes: ["/axb"], no: ["/a5b", "/a/b"] },
  { glob: "[]-]", yes: ["/]", "/-"], no: ["/a"] },
  { glob: "*.{db,db-{wal,shm}}", yes: ["/a.db", "/a.db-shm"], no: ["/a.db-", "/a.wal"] },
  { glob: "{/d/*,*.log}", yes: ["/d/a", "/e/a.log"], no: ["/e/d/a"] },
  { glob: "a{,.bak}", yes: ["/a", "/a.bak"], no: ["/a."] },
  { glob: "\\*(a+),}", yes: ["/*(a+),}"], no: ["/x(a+),}"] },
])("$glob matches what it should", ({ glob, yes, no }) => {
  expect([...yes, ...no].filter(compileGlob(glob))).toEqual(yes);
});

it.each([
  ["a[bc", /\[ with no \]/],
  ["{a,b", /\{ with no \}/],
  ["[z-a]", /backwards/],
  ["[[:digit:]]", /named class/],
  ["a\\", /backslash/],
  ["./a", /can match nothing/],
  ["/d//a", /can match nothing/],
  ["logs/", /add \*\*/],
  ["a".repeat(513), /512 characters/],
])("refuses %.20s", (glob, flaw) => expect(() => compileGlob(glob)).toThrow(flaw));

// A matcher that backtracks, or expands braces, would never finish these.
it.each(["*a".repeat(250) + "b", "**a".repeat(160) + "b", "{a,a}".repeat(100) + "b", "{,}".repeat(170) + "b"])(
  "is not stalled by pattern %#",
  (glob) => expect(compileGlob(glob)(`/${"a".repeat(4000)}`)).toBe(false),
);

it("agrees with a regular expression", () => {
  const pieces = { a: "a", b: "b", "a/b": "a/b", "?": "[^/]", "*a": "[^/]*a", "**b": ".*b", "{a,b*}b": "(a|b[^/]*)b" };
  const globs = fc.array(fc.constantFrom(...Object.keys(pieces)), { minLength: 1, maxLength: 4 });
  const paths = fc.array(fc.stringMatching(/^[ab]{1,3}$/), { minLength: 1, maxLength: 3 });
  const agrees = fc.property(globs, paths, (glob, names) => {
    const path = `/${names.join("/")}`;
    const expected = new RegExp(`/${glob.map((piece) => pieces[piece]).join("")}$`).test(path);
    return compileGlob(glob.join(""))(path) === expected;
  });
  fc.assert(agrees, { numRuns: 2000 });
});
