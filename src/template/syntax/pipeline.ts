import { didYouMean } from "../../api/nearest.js";
import { excerpt, TemplateError, type Position } from "../common/errors.js";
import { limits } from "../common/limits.js";
import { marked } from "../common/spliced.js";
import type { Value } from "../common/values.js";
import type { Tag, Token } from "./lexer.js";
import { characterOf, numberOf, stringOf } from "./literals.js";
import type { Call, Expression, Site } from "./tree.js";
import type { Variables } from "./variables.js";

/** How many arguments each function takes. */
export type Arities = ReadonlyMap<string, { least: number; most: number }>;

const namedConstants = new Map<string, Value>([
  ["true", true],
  ["false", false],
  ["nil", null],
]);

export function checkNesting(depth: number, position: Position): void {
  if (depth > limits.nesting) throw new TemplateError(`nested more than ${limits.nesting} deep`, position);
}

/** Reads the tokens of one tag. */
export class TagParser {
  private at = 0;
  /** Each stage of a pipeline is a call around those before it, even those in parentheses, so stages add to depth. */
  private stages = 0;

  constructor(
    private readonly tag: Tag,
    private readonly source: string,
    private readonly functions: Arities,
  ) {}

  get site(): Site {
    return this.tag.site;
  }

  get done(): boolean {
    return this.at === this.tag.tokens.length;
  }

  /** Takes the next token if it is one of these words or symbols. */
  accept<T extends string>(...texts: T[]): T | undefined {
    const text = texts.find((candidate) => candidate === this.peek()?.text);
    if (text) this.at++;
    return text;
  }

  templateName(): string {
    const token = this.next("a template name");
    if (token.kind !== "string") throw new TemplateError("expected a template name in double quotes", token);
    return stringOf(token);
  }

  finish(): void {
    const token = this.peek();
    if (token) throw unexpected(token);
  }

  /** The rest of the tag, as a pipeline. */
  rest(variables: Variables, depth: number, mostVariables = 1): Expression {
    const value = this.pipeline(variables, depth, mostVariables);
    this.finish();
    return value;
  }

  private pipeline(variables: Variables, depth: number, mostVariables = 1): Expression {
    const targets = this.targets(mostVariables);
    const operator = targets.length > 0 ? this.accept(":=", "=") : undefined;
    if (targets.length > 0 && !operator) throw new TemplateError("expected := after the variables", this.site);
    let value = this.command(variables, depth);
    // Go lets a pipeline end in a bar.
    while (this.accept("|") && !this.endsCommand()) {
      this.stages++;
      value = this.command(variables, depth, value);
    }
    if (!operator) return value;
    const declares = operator === ":=";
    const slots = targets.map((token) => (declares ? variables.declare(token) : variables.resolve(token)));
    return { type: "assignment", slots, declares, value, site: this.site };
  }

  private targets(most: number): Token[] {
    if (this.peek()?.kind !== "variable" || ![":=", "=", ","].includes(this.peek(1)?.text ?? "")) return [];
    const targets: Token[] = [];
    do {
      const token = this.next("a variable");
      if (token.kind !== "variable") throw unexpected(token);
      if (targets.push(token) > most) throw new TemplateError("too many variables are declared", token);
    } while (this.accept(","));
    return targets;
  }

  private command(variables: Variables, depth: number, piped?: Expression): Expression {
    const first = this.peek() ?? this.next("a value");
    checkNesting(depth + this.stages, first);
    const head = this.operand(variables, depth);
    const written = this.since(first);
    const args: Expression[] = [];
    while (!this.endsCommand()) {
      const token = this.touching();
      if (token) throw unexpected(token);
      args.push(this.checked(this.operand(variables, depth)));
    }
    if (head.type === "call" && first.kind === "word") {
      return this.checked({ ...head, args, piped, source: this.since(first) });
    }
    if (args.length > 0 || piped) throw new TemplateError(`${written} is not a function and takes no argument`, first);
    if (first.text === "nil") throw new TemplateError("nil is not a command", first);
    return head;
  }

  private operand(variables: Variables, depth: number): Expression {
    const first = this.next("a value");
    const term = this.term(first, variables, depth);
    const names = term.type === "dot" && first.kind === "field" && first.text !== "." ? [first.text.slice(1)] : [];
    for (let token = this.touching(); token?.kind === "field"; token = this.touching()) {
      const isLiteral = term.type === "constant" && first.text !== "(";
      if (isLiteral || first.text === "." || token.text === ".") throw unexpected(token);
      names.push(token.text.slice(1));
      this.at++;
    }
    if (names.length === 0) return term;
    return { type: "field", receiver: this.checked(term), names, source: this.since(first), site: term.site };
  }

  private term(token: Token, variables: Variables, depth: number): Expression {
    const site = { line: token.line, column: token.column, action: this.site.action };
    switch (token.kind) {
      case "field":
        return { type: "dot", site };
      case "variable":
        return { type: "variable", name: token.text, slot: variables.resolve(token), site };
      case "number":
        return { type: "constant", value: numberOf(token), site };
      case "character":
        return { type: "constant", value: characterOf(token), site };
      case "string":
        return { type: "constant", value: marked(stringOf(token), "literal", site), site };
      case "word": {
        const value = namedConstants.get(token.text);
        if (value !== undefined) return { type: "constant", value, site };
        this.checkFunction(token);
        return { type: "call", name: token.text, args: [], source: token.text, site };
      }
      case "symbol": {
        if (token.text !== "(") throw unexpected(token);
        const inner = this.pipeline(variables, depth + 1);
        if (!this.accept(")")) throw new TemplateError("unclosed left parenthesis", token);
        return inner.type === "assignment" ? { ...inner, parenthesized: true } : inner;
      }
    }
  }

  private checkFunction(token: Token): void {
    if (this.functions.has(token.text)) return;
    const suggestion = didYouMean(token.text, this.functions.keys(), '"');
    const asArgument = /^\p{Lu}/u.test(token.text) ? `; an argument is written .${excerpt(token.text)}` : "";
    const hint = suggestion ? `; ${suggestion}` : asArgument;
    throw new TemplateError(`function "${excerpt(token.text)}" not defined${hint}`, token);
  }

  private checked(expression: Expression): Expression {
    if (expression.type === "call") checkArity(expression, this.functions);
    return expression;
  }

  private endsCommand(): boolean {
    return this.done || this.peek()?.text === "|" || this.peek()?.text === ")";
  }

  private peek(ahead = 0): Token | undefined {
    return this.tag.tokens[this.at + ahead];
  }

  private next(wanted: string): Token {
    const token = this.tag.tokens[this.at++];
    if (!token) throw new TemplateError(`{{${this.site.action}}} is missing ${wanted}`, this.site);
    return token;
  }

  /** The offset just past the last token taken. */
  private get end(): number {
    const last = this.peek(-1);
    return last ? last.offset + last.text.length : 0;
  }

  /** The next token, if no space comes before it. */
  private touching(): Token | undefined {
    return this.peek()?.offset === this.end ? this.peek() : undefined;
  }

  private since(first: Token): string {
    return excerpt(this.source.slice(first.offset, this.end));
  }
}

function unexpected(token: Token): TemplateError {
  return new TemplateError(
    `unexpected ${token.kind === "string" ? excerpt(token.text) : `"${excerpt(token.text)}"`}`,
    token,
  );
}

function checkArity({ name, args, piped, site }: Call, functions: Arities): void {
  const { least = 0, most = Infinity } = functions.get(name) ?? {};
  const count = args.length + (piped ? 1 : 0);
  if (count >= least && count <= most) return;
  const wanted = `${least === most ? "" : "at least "}${least} argument${least === 1 ? "" : "s"}`;
  throw new TemplateError(`${name} takes ${wanted}, but got ${count}`, site);
}
