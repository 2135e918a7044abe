// The part of expr-lang that a branch needs, with its precedence. An expression becomes closures, and never code.
import { InputError } from "../../../api/errors.js";
import { own } from "../../../api/json.js";
import { didYouMean } from "../../../api/nearest.js";
import { comparisons, condition, demand, functions, literal, variables, type Facts, type Phrase } from "./phrases.js";
import { mistake, shown, tokensOf, type Token } from "./tokens.js";

export interface Expression {
  holds(facts: Facts): boolean;
  readsStdout: boolean;
  /** Its uses of `matches`, which are slow. One that has run on the same facts costs `holds` nothing. */
  searches: Phrase[];
}

const longest = 1000;
const deepest = 20;
const operators = [...Object.keys(comparisons), "in", "and", "or", "not"];

/** An empty one always holds. Throws an `InputError` that gives the column. */
export function compileExpression(source = ""): Expression {
  if (source.length > longest) throw new InputError(`is longer than ${longest} characters; decide in the task itself`);
  const tokens = tokensOf(source);
  if (tokens.length === 0) return { holds: () => true, readsStdout: false, searches: [] };
  const parser = new Parser(tokens, { kind: "end", text: "", column: source.length + 1 });
  const run = parser.whole();
  return {
    holds: (facts) => run(facts) === true,
    readsStdout: tokens.some(({ kind, text }) => kind === "word" && text === "stdout"),
    searches: parser.searches,
  };
}

class Parser {
  readonly searches: Phrase[] = [];
  #at = 0;
  #depth = 0;

  constructor(
    private readonly tokens: Token[],
    private readonly end: Token,
  ) {}

  whole(): Phrase["run"] {
    const phrase = this.#either();
    if (this.#next !== this.end) throw this.#unexpected("an operator", operators);
    return demand("a condition", phrase, "a branch");
  }

  get #next(): Token {
    return this.tokens[this.#at] ?? this.end;
  }

  #take(...texts: string[]): Token | undefined {
    const token = this.#next;
    if (token.kind === "text" || !texts.includes(token.text)) return undefined;
    this.#at++;
    return token;
  }

  #expect(text: string): void {
    if (!this.#take(text)) throw this.#unexpected(`"${text}"`);
  }

  #unexpected(wanted: string, words: string[] = []): InputError {
    const guess = this.#next.kind === "word" && didYouMean(this.#next.text, words);
    return mistake(this.#next, `expected ${wanted}, and found ${shown(this.#next)}${guess ? `; ${guess}` : ""}`);
  }

  #either(): Phrase {
    const both = (): Phrase => this.#joined(["and", "&&"], "every", () => this.#comparison());
    return this.#joined(["or", "||"], "some", both);
  }

  #joined(names: [string, string], howMany: "some" | "every", part: () => Phrase): Phrase {
    const first = part();
    const phrases = [first];
    while (this.#take(...names)) phrases.push(part());
    if (phrases.length === 1) return first;
    const runs = phrases.map((phrase) => demand("a condition", phrase, names[0]));
    return condition(first, (facts) => runs[howMany]((run) => run(facts)));
  }

  #comparison(): Phrase {
    const left = this.#operand();
    if (!this.#take("not")) return this.#compared(left) ?? left;
    const phrase = this.#next.kind === "word" && this.#compared(left);
    if (!phrase) throw this.#unexpected("in, contains, startsWith, endsWith or matches", operators);
    return condition(left, (facts) => !phrase.run(facts));
  }

  #compared(left: Phrase): Phrase | undefined {
    if (this.#take("in")) return this.#take("[") ? this.#inList(left) : this.#inRange(left);
    const name = this.#take(...Object.keys(comparisons))?.text;
    const phrase = name === undefined ? undefined : comparisons[name]?.(left, this.#operand(), name);
    if (phrase?.isSlow) this.searches.push(phrase);
    return phrase;
  }

  #inList(left: Phrase): Phrase {
    const items: Phrase["run"][] = [];
    while (!this.#take("]")) {
      items.push(demand(left.type, this.#operand(), "this list"));
      if (this.#take("]")) break;
      if (!this.#take(",")) throw this.#unexpected('"," or "]"');
    }
    return condition(left, (facts) => items.map((item) => item(facts)).includes(left.run(facts)));
  }

  #inRange(left: Phrase): Phrase {
    const start = this.#operand();
    if (!this.#take("..")) {
      throw mistake(start, "in needs a list such as [1, 2] or a range such as 1..5; for part of a text, use contains");
    }
    const number = (phrase: Phrase): ((facts: Facts) => number) => {
      const run = demand("a number", phrase, "a range");
      return (facts) => Number(run(facts));
    };
    const [value, from, to] = [number(left), number(start), number(this.#operand())];
    return condition(left, (facts) => from(facts) <= value(facts) && value(facts) <= to(facts));
  }

  #operand(): Phrase {
    if (++this.#depth > deepest) throw mistake(this.#next, `it is nested more than ${deepest} deep; flatten it`);
    const phrase = this.#negation() ?? this.#group() ?? this.#value() ?? this.#name();
    this.#depth--;
    return phrase;
  }

  #negation(): Phrase | undefined {
    const sign = this.#take("not", "!", "-");
    if (!sign) return undefined;
    const isMinus = sign.text === "-";
    const run = demand(isMinus ? "a number" : "a condition", this.#operand(), sign.text);
    if (isMinus) return { type: "a number", column: sign.column, run: (facts) => -Number(run(facts)) };
    return condition(sign, (facts) => !run(facts));
  }

  #group(): Phrase | undefined {
    if (!this.#take("(")) return undefined;
    const phrase = this.#either();
    this.#expect(")");
    return phrase;
  }

  #value(): Phrase | undefined {
    const token = this.#next;
    if (this.#take("true", "false")) return literal(token.text === "true", token);
    if (token.kind !== "number" && token.kind !== "text") return undefined;
    this.#at++;
    return literal(token.kind === "number" ? Number(token.text) : token.text, token);
  }

  #name(): Phrase {
    const { kind, text, column } = this.#next;
    if (kind !== "word") throw this.#unexpected("a value");
    this.#at++;
    if (text === "exitCode" || text === "stdout") return { type: variables[text], column, run: (facts) => facts[text] };
    const [type, apply] = own(functions, text) ?? [];
    if (!type || !apply) {
      const names = Object.keys({ ...variables, ...functions });
      const advice = didYouMean(text, names) ?? `put it in quotes, or use one of ${names.join(", ")}`;
      throw mistake({ column }, `${shown({ kind, text, column })} is not known; ${advice}`);
    }
    this.#expect("(");
    const argument = demand("text", this.#either(), text);
    this.#expect(")");
    return { type, column, run: (facts) => apply(String(argument(facts))) };
  }
}
