import { excerpt, TemplateError, type Position } from "../common/errors.js";
import { limits } from "../common/limits.js";
import type { Site, Text } from "./tree.js";

export interface Token extends Position {
  kind: "word" | "field" | "variable" | "number" | "string" | "character" | "symbol";
  text: string;
  offset: number;
}

/** What stands between a pair of braces. */
export interface Tag {
  type: "tag";
  tokens: Token[];
  site: Site;
}

const name = String.raw`[\p{L}\p{Nd}_]`;
const patterns: [Token["kind"], RegExp][] = [
  ["number", /(?=[+\-\d]|\.\d)[+-]?(?:0[xX](?:[pP][+-]|[\w.])*|(?:[eE][+-]|[\w.])*)/y],
  ["field", new RegExp(String.raw`\.${name}*`, "uy")],
  ["variable", new RegExp(String.raw`\$${name}*`, "uy")],
  ["word", new RegExp(`${name}+`, "uy")],
  ["string", /"(?:[^"\\\n]|\\[^\n])*"|`[^`]*`/y],
  ["character", /'(?:[^'\\\n]|\\[^\n])*'/y],
  ["symbol", /:=|[=|(),]/y],
];
const afterName = /[ \t\r\n.,|:()]|\}\}|$/y;
const opening = /\{\{(?:-[ \t\r\n])?/y;
const closing = /\}\}|[ \t\r\n]-\}\}[ \t\r\n]*/y;

function isSpace(character: string | undefined): boolean {
  return character === " " || character === "\n" || character === "\t" || character === "\r";
}

/** Splits a template into texts and tags. Comments are dropped, and `{{-` and `-}}` are carried out. */
export function lex(source: string): (Text | Tag)[] {
  if (source.length > limits.source) {
    throw new TemplateError(`the template is longer than ${limits.source} characters`, { line: 1, column: 1 });
  }
  return new Lexer(source).items();
}

class Lexer {
  private offset = 0;
  private line = 1;
  private lineStart = 0;
  private count = 0;

  constructor(private readonly source: string) {}

  items(): (Text | Tag)[] {
    const items: (Text | Tag | undefined)[] = [];
    while (this.offset < this.source.length) {
      items.push(this.source.startsWith("{{", this.offset) ? this.tag() : this.text());
    }
    return items.filter((item) => item !== undefined);
  }

  private text(): Text | undefined {
    const { source, offset } = this;
    const site = { ...this.start(), action: "" };
    const braces = source.indexOf("{{", offset);
    let end = braces < 0 ? source.length : braces;
    this.advance(end - offset);
    if (this.peek(opening)?.includes("-")) while (end > offset && isSpace(source[end - 1])) end--;
    return end > offset ? { type: "text", text: source.slice(offset, end), site } : undefined;
  }

  private tag(): Tag | undefined {
    const position = this.start();
    this.take(opening);
    if (this.source.startsWith("/*", this.offset)) {
      this.skipComment(position);
      return undefined;
    }
    const start = this.offset;
    const tokens: Token[] = [];
    while (this.peek(closing) === undefined) {
      if (this.offset >= this.source.length) throw new TemplateError('unclosed action: "}}" is missing', position);
      if (isSpace(this.source[this.offset])) this.advance(1);
      else tokens.push(this.token(position));
    }
    const action = excerpt(this.source.slice(start, this.offset).trim());
    this.take(closing);
    return { type: "tag", tokens, site: { ...position, action } };
  }

  private skipComment(position: Position): void {
    const end = this.source.indexOf("*/", this.offset + 2);
    if (end < 0) throw new TemplateError('unclosed comment: "*/" is missing', position);
    this.advance(end + 2 - this.offset);
    if (!this.take(closing)) throw new TemplateError('a comment must end with "*/}}" or "*/ -}}"', this.start());
  }

  private token(tag: Position): Token {
    const { offset } = this;
    const { line, column } = this.start();
    for (const [kind, pattern] of patterns) {
      const text = this.take(pattern);
      if (text === undefined) continue;
      const isName = kind === "field" || kind === "variable" || kind === "word";
      if (isName && this.peek(afterName) === undefined) throw this.unexpected(tag, kind);
      return { kind, text, offset, line, column };
    }
    throw this.unexpected(tag);
  }

  private unexpected(tag: Position, after?: Token["kind"]): TemplateError {
    const character = String.fromCodePoint(this.source.codePointAt(this.offset) ?? 0);
    const position = this.start();
    if (!after && "\"'`".includes(character)) return new TemplateError("unterminated quoted string", position);
    if (character === "{" || character === "}" || position.line > tag.line) {
      return new TemplateError(`unexpected ${JSON.stringify(character)} in this action; is its "}}" missing?`, tag);
    }
    const hint =
      after === "field" && "-/".includes(character) ? '; read such a key with index, as in index . "a-b"' : "";
    return new TemplateError(`unexpected ${JSON.stringify(character)} in an action${hint}`, position);
  }

  /** Counts the token that starts here, and says where that is. */
  private start(): Position {
    const position = { line: this.line, column: this.offset - this.lineStart + 1 };
    if (++this.count > limits.tokens) {
      throw new TemplateError(`the template has more than ${limits.tokens} tokens; split it up`, position);
    }
    return position;
  }

  private peek(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.offset;
    return pattern.exec(this.source)?.[0];
  }

  private take(pattern: RegExp): string | undefined {
    const text = this.peek(pattern);
    this.advance(text?.length ?? 0);
    return text;
  }

  private advance(length: number): void {
    for (const end = this.offset + length; this.offset < end; this.offset++) {
      if (this.source[this.offset] !== "\n") continue;
      this.line++;
      this.lineStart = this.offset + 1;
    }
  }
}
