// The parts of an expression, each with its type. One that has been built cannot fail when it runs.
import { InputError } from "../../../api/errors.js";
import { compileRegex } from "../../../api/regex.js";
import { mistake, type Token } from "./tokens.js";

/** What an expression is asked about. */
export interface Facts {
  exitCode: number;
  stdout: string;
}

type Value = number | string | boolean;
type Type = "a number" | "text" | "a condition";

export interface Phrase {
  type: Type;
  /** Where it starts. */
  column: number;
  run: (facts: Facts) => Value;
  /** Where it is written out. */
  literal?: Value;
  /** Its first run on any facts takes long, and the next no time. */
  isSlow?: true;
}

export function literal(value: Value, { column }: Token): Phrase {
  const type = typeof value === "number" ? "a number" : typeof value === "string" ? "text" : "a condition";
  return { type, column, run: () => value, literal: value };
}

export function condition({ column }: Pick<Phrase, "column">, run: (facts: Facts) => boolean): Phrase {
  return { type: "a condition", column, run };
}

export function demand(type: Type, phrase: Phrase, user: string): Phrase["run"] {
  if (phrase.type === type) return phrase.run;
  throw mistake(phrase, `${user} needs ${type}, and this is ${phrase.type}${remedy(type, phrase)}`);
}

function remedy(wanted: Type, { type, literal }: Phrase): string {
  if (wanted === "a condition") return "; compare it with something, in parentheses if it follows a not";
  if (literal === undefined) return "";
  if (wanted === "text") return "; put it in quotes";
  return type === "text" && /^\d+$/.test(String(literal)) ? "; remove the quotes" : "";
}

export const variables: Record<keyof Facts, Type> = { exitCode: "a number", stdout: "text" };

/** Each takes one text. */
export const functions: Record<string, [Type, (text: string) => Value]> = {
  len: ["a number", (text) => Array.from(text).length],
  lower: ["text", (text) => text.toLowerCase()],
  upper: ["text", (text) => text.toUpperCase()],
};

type Operator = (left: Phrase, right: Phrase, name: string) => Phrase;

const ofAlike =
  (test: (left: Value, right: Value) => boolean): Operator =>
  (left, right, name) => {
    // The remedy is for the side that is written out.
    if (left.literal !== undefined && right.literal === undefined) demand(right.type, left, name);
    demand(left.type, right, name);
    return condition(left, (facts) => test(left.run(facts), right.run(facts)));
  };

/** Texts have an order too, but `stdout > "9"` would be false for 10. */
const ofNumbers =
  (test: (left: number, right: number) => boolean): Operator =>
  (left, right, name) => {
    const [one, other] = [demand("a number", left, name), demand("a number", right, name)];
    return condition(left, (facts) => test(Number(one(facts)), Number(other(facts))));
  };

const ofTexts =
  (test: (left: string, right: string) => boolean): Operator =>
  (left, right, name) => {
    const [one, other] = [demand("text", left, name), demand("text", right, name)];
    return condition(left, (facts) => test(String(one(facts)), String(other(facts))));
  };

export const comparisons: Record<string, Operator> = {
  "==": ofAlike((left, right) => left === right),
  "!=": ofAlike((left, right) => left !== right),
  "<": ofNumbers((left, right) => left < right),
  "<=": ofNumbers((left, right) => left <= right),
  ">": ofNumbers((left, right) => left > right),
  ">=": ofNumbers((left, right) => left >= right),
  contains: ofTexts((left, right) => left.includes(right)),
  startsWith: ofTexts((left, right) => left.startsWith(right)),
  endsWith: ofTexts((left, right) => left.endsWith(right)),
  matches(left, right, name) {
    const [text, isMatch] = [demand("text", left, name), patternOf(right)];
    const answers = new WeakMap<Facts, boolean>();
    const run = (facts: Facts): boolean => {
      const answer = answers.get(facts) ?? isMatch(String(text(facts)));
      answers.set(facts, answer);
      return answer;
    };
    return { ...condition(left, run), isSlow: true };
  },
};

/** A log is far longer than a path. At this size, the worst pattern takes a third of a second on the longest. */
const mostInstructions = 200;

function patternOf(phrase: Phrase): (text: string) => boolean {
  if (typeof phrase.literal !== "string") throw mistake(phrase, "matches needs a pattern in quotes");
  try {
    return compileRegex(phrase.literal, mostInstructions);
  } catch (error) {
    throw error instanceof InputError ? mistake(phrase, `this pattern cannot be used: ${error.message}`) : error;
  }
}
