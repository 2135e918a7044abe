import fc from "fast-check";
import { InputError } from "../../../src/api/errors.js";
import { compileExpression } from "../../../src/controller/workflow/expression/expression.js";
import "../../support/seed.js";

const facts = { exitCode: 3, stdout: 'Ready: 12 "pods"\n😀' };

it.each([
  ["", true],
  ["exitCode == 3", true],
  ["exitCode != 3", false],
  ["exitCode < 3 || exitCode > 3", false],
  ["exitCode <= 3 and exitCode >= 3", true],
  ["exitCode > -1", true],
  ["true or false and false", true],
  ["(true || false) && false", false],
  ["not false and false", false],
  ["!(exitCode == 0)", true],
  ["exitCode in [1, 3,]", true],
  ["exitCode in []", false],
  ["exitCode not in [1, 3]", false],
  ["exitCode in 1..3", true],
  ["exitCode in 4..9", false],
  ['stdout in ["Ready", "or"]', false],
  ["stdout contains '12'", true],
  ['stdout not contains "12"', false],
  ['stdout startsWith "Ready"', true],
  ['stdout endsWith "Ready"', false],
  [String.raw`stdout contains "\"pods\"\n" && stdout startsWith "\u0052"`, true],
  ["stdout matches `^Ready: \\d+`", true],
  [String.raw`stdout matches "^\\d"`, false],
  ["len(stdout) == 18", true],
  ['lower(stdout) startsWith "ready" && upper("a") == "A"', true],
])("%s is %s", (source, holds) => expect(compileExpression(source).holds(facts)).toBe(holds));

it.each([
  ["exitcode == 0", 'column 1: "exitcode" is not known; did you mean exitCode?'],
  ["stdout == ready", 'column 11: "ready" is not known; put it in quotes'],
  ["constructor(stdout)", 'column 1: "constructor" is not known'],
  ["exitCode = 0", 'column 10: "=" is not supported; did you mean ==?'],
  ['exitCode == "0"', "column 13: == needs a number, and this is text; remove the quotes"],
  ["5 == stdout", "column 1: == needs text, and this is a number; put it in quotes"],
  ["stdout > 5", "column 1: > needs a number, and this is text"],
  ["exitCode", "column 1: a branch needs a condition, and this is a number"],
  ["not exitCode == 0", "column 5: not needs a condition, and this is a number; compare it with something, in paren"],
  ['exitCode in [1, "2"]', "column 17: this list needs a number"],
  ['"a" in stdout', "column 8: in needs a list"],
  ['stdout in ["a" "]"]', 'column 16: expected "," or "]"'],
  ["exitCode in [1 2]", 'column 16: expected "," or "]", and found "2"'],
  ['stdout startswith "a"', 'column 8: expected an operator, and found "startswith"; did you mean startsWith?'],
  ["exitCode ==", "column 12: expected a value, and found the end"],
  ["(true", 'column 6: expected ")"'],
  ['stdout == "a', 'column 11: this text has no closing "'],
  [String.raw`stdout matches "\d"`, "column 17: this escape is not known"],
  ['stdout matches "(a"', "column 16: this pattern cannot be used"],
  ['stdout matches "[ab]{300}"', "column 16: this pattern cannot be used: it is too complex"],
  ['"a" matches stdout', "column 13: matches needs a pattern in quotes"],
  ["(".repeat(900), "column 21: it is nested more than 20 deep"],
  ["true or ".repeat(200), "is longer than 1000 characters"],
])("refuses %.30s", (source, says) => expect(() => compileExpression(source)).toThrow(says));

it("reads stdout only where it is named outside a text", () => {
  expect(['"stdout" == ""', 'stdout == ""'].map((source) => compileExpression(source).readsStdout)).toEqual([
    false,
    true,
  ]);
});

it("refuses at creation whatever it could not run", () => {
  const pieces = 'exitCode stdout 1 "a" true == < in not and ( ) [ ] , .. - len( matches contains \\ "'.split(" ");
  let taken = 0;
  const isSound = (words: string[]) => {
    let expression;
    try {
      expression = compileExpression(words.join(" "));
    } catch (error) {
      return error instanceof InputError && /^column \d+: /.test(error.message);
    }
    taken++;
    return typeof expression.holds(facts) === "boolean";
  };
  const words = fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 5 });
  fc.assert(fc.property(words, isSound), { numRuns: 5000 });
  expect(taken).toBeGreaterThan(10);
});
