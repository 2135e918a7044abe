import { TemplateError } from "../common/errors.js";
import { Absent } from "../common/values.js";
import { lex, type Tag } from "./lexer.js";
import { checkNesting, TagParser, type Arities } from "./pipeline.js";
import type { Control, Expression, Invocation, Site, Statement, Text, Tree } from "./tree.js";
import { Variables } from "./variables.js";

interface Context {
  variables: Variables;
  depth: number;
  inRange: boolean;
}

/** Statements, and the `end` or `else` tag that stopped them. */
interface List {
  statements: Statement[];
  stop?: { word: "end" | "else"; tag: TagParser };
}

export function parse(source: string, functions: Arities): Tree {
  return new Parser(source, functions).tree();
}

class Parser {
  private readonly items: Iterator<Text | Tag, undefined>;
  private readonly definitions = new Map<string, Statement[]>();
  private readonly invocations: Invocation[] = [];

  constructor(
    private readonly source: string,
    private readonly functions: Arities,
  ) {
    this.items = lex(source).values();
  }

  tree(): Tree {
    const { statements, stop } = this.list({ variables: new Variables(), depth: 0, inRange: false });
    if (stop) throw new TemplateError(`unexpected {{${stop.word}}}: no block is open`, stop.tag.site);
    const dangling = this.invocations.find(({ name }) => !this.definitions.has(name));
    if (dangling) throw new TemplateError(`template ${JSON.stringify(dangling.name)} not defined`, dangling.site);
    return { main: statements, definitions: this.definitions };
  }

  private list(context: Context): List {
    const statements: Statement[] = [];
    for (let item = this.items.next().value; item; item = this.items.next().value) {
      if (item.type === "text") {
        statements.push(item);
        continue;
      }
      const tag = new TagParser(item, this.source, this.functions);
      const word = tag.accept("end", "else");
      if (word) return { statements, stop: { word, tag } };
      if (tag.accept("define")) this.define(tag, context);
      else statements.push(this.statement(tag, context));
    }
    return { statements };
  }

  private statement(tag: TagParser, context: Context): Statement {
    const { site } = tag;
    const word = tag.accept("if", "with", "range", "template", "block", "break", "continue");
    switch (word) {
      case undefined:
        return { type: "action", value: tag.rest(context.variables, context.depth), site };
      case "template":
      case "block":
        return this.invocation(word, tag, context);
      case "break":
      case "continue":
        tag.finish();
        if (!context.inRange) throw new TemplateError(`{{${word}}} outside {{range}}`, site);
        return { type: word, site };
      default:
        return context.variables.scoped(() => this.control(word, tag, context));
    }
  }

  private control(type: Control["type"], tag: TagParser, outer: Context): Control {
    const { site } = tag;
    const { variables } = outer;
    const context = { ...outer, depth: outer.depth + 1 };
    const value = tag.rest(variables, context.depth, type === "range" ? 2 : 1);
    const body = variables.scoped(() => this.list({ ...context, inRange: outer.inRange || type === "range" }));
    const control = { type, value, body: body.statements, site };
    if (body.stop?.word !== "else") return { ...control, body: ended(body, site), otherwise: [] };
    const elseTag = body.stop.tag;
    if (type !== "range" && elseTag.accept(type)) {
      return { ...control, otherwise: [this.control(type, elseTag, context)] };
    }
    elseTag.finish();
    return { ...control, otherwise: ended(this.list(context), site) };
  }

  private invocation(word: "template" | "block", tag: TagParser, { variables, depth }: Context): Invocation {
    const { site } = tag;
    const name = tag.templateName();
    const value: Expression =
      word === "template" && tag.done
        ? { type: "constant", value: new Absent(`the dot of {{${site.action}}}, which passes none,`), site }
        : tag.rest(variables, depth);
    if (word === "block") this.definition(name, site, depth);
    const invocation: Invocation = { type: "template", name, value, site };
    this.invocations.push(invocation);
    return invocation;
  }

  private define(tag: TagParser, { depth }: Context): void {
    if (depth > 0) throw new TemplateError("{{define}} cannot stand inside a block", tag.site);
    const name = tag.templateName();
    tag.finish();
    this.definition(name, tag.site, depth);
  }

  /** As in Go, a blank definition gives way to another of its name. */
  private definition(name: string, site: Site, depth: number): void {
    checkNesting(depth, site);
    const body = ended(this.list({ variables: new Variables(), depth: depth + 1, inRange: false }), site);
    if (isBlank(this.definitions.get(name) ?? [])) this.definitions.set(name, body);
    else if (!isBlank(body)) throw new TemplateError(`template ${JSON.stringify(name)} is defined twice`, site);
  }
}

function ended({ statements, stop }: List, opening: Site): Statement[] {
  if (!stop) throw new TemplateError(`{{${opening.action}}} has no {{end}}`, opening);
  if (stop.word === "else") throw new TemplateError("expected {{end}}, found {{else}}", stop.tag.site);
  stop.tag.finish();
  return statements;
}

function isBlank(statements: Statement[]): boolean {
  return statements.every((statement) => statement.type === "text" && statement.text.trim() === "");
}
