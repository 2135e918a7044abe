import { Composer, CST, isAlias, isMap, isScalar, Lexer, LineCounter, Parser } from "yaml";
import type { Document, ParsedNode, YAMLMap } from "yaml";
import { YamlError } from "./error.js";

/** YAML with its aliases and merge keys resolved, and its scalars still text: a field's type decides what they mean. */
export type Tree = ScalarTree | ListTree | MapTree;

export interface ScalarTree {
  kind: "scalar";
  line: number;
  text: string;
  /** `literal` is a `|` block, whose lines follow the header one for one. */
  style: "plain" | "literal" | "quoted";
}

interface ListTree {
  kind: "list";
  line: number;
  items: Tree[];
}

export interface MapTree {
  kind: "map";
  line: number;
  entries: Map<string, Entry>;
}

interface Entry {
  key: ScalarTree;
  value: Tree;
  /** The map wrote this key before. kubectl lets the later one win. */
  repeated?: boolean;
}

export interface ParsedDocument {
  tree: Tree;
  /** With comments and layout, for editing. */
  syntax: Document.Parsed;
}

/** Far deeper than any Kubernetes object, and far from the end of the stack. */
const maxDepth = 200;
/** The characters that aliases may add to a text: several times the 1.5 MiB that Kubernetes stores of one object. */
const maxAliased = 4 << 20;

interface ParseOptions {
  /** Renumbers lines, for text that was rendered from a template. */
  lineOf?: (line: number) => number;
  /** Scalars, signs and the spaces between them, which is what time and memory grow with. */
  maxTokens?: number;
}

export function parseDocuments(text: string, options: ParseOptions = {}): ParsedDocument[] {
  const { lineOf = (line: number): number => line, maxTokens = Infinity } = options;
  const lineCounter = new LineCounter();
  const lineAt = (offset: number): number => lineOf(lineCounter.linePos(offset).line);
  // The library's own check for repeated keys takes quadratic time.
  const composer = new Composer({ schema: "failsafe", merge: false, uniqueKeys: false, resolveKnownTags: false });
  const builder = new TreeBuilder(lineAt);
  const parser = new Parser(lineCounter.addNewLine);
  lineCounter.addNewLine(0);

  /** Ends at the first stray token or at a limit, where the library would go on to the end of the text. */
  function* tokens(): Generator<CST.Token> {
    let count = 0;
    for (const lexeme of new Lexer().lex(text)) {
      if (lexeme !== CST.SCALAR && ++count > maxTokens) {
        throw new YamlError(`the YAML has more than ${maxTokens} tokens`, lineAt(parser.offset));
      }
      if (parser.stack.length > maxDepth + 2) throw tooDeep(lineAt(parser.offset));
      for (const token of parser.next(lexeme)) {
        yield token;
        // The composer reports it with the document before it, or else with an empty one.
        if (token.type === "error") return;
      }
    }
    yield* parser.end();
  }

  return Array.from(composer.compose(tokens(), true), (syntax) => {
    const [error] = syntax.errors;
    if (error) throw new YamlError(`invalid YAML: ${error.message}${hintAt(text, error.pos[0])}`, lineAt(error.pos[0]));
    return { tree: builder.document(syntax), syntax };
  });
}

function tooDeep(line: number): YamlError {
  return new YamlError(`nested more than ${maxDepth} levels deep`, line);
}

/** Text pasted from a web page can hold a space that looks like any other. */
function hintAt(text: string, offset: number): string {
  const [line = ""] = text.slice(text.lastIndexOf("\n", offset) + 1).split("\n", 1);
  return line.includes("\xA0") ? "; the line has a non-breaking space" : "";
}

export function isNull(tree: Tree): boolean {
  return tree.kind === "scalar" && tree.style === "plain" && /^(|~|null|Null|NULL)$/.test(tree.text);
}

class TreeBuilder {
  private readonly anchors = new Map<string, { tree: Tree; size: number; height: number }>();
  /** Characters so far, with every alias written out. */
  private size = 0;
  private aliased = 0;
  private deepest = 0;

  constructor(private readonly lineAt: (offset: number) => number) {}

  document(syntax: Document.Parsed): Tree {
    this.anchors.clear();
    return this.build(syntax.contents, this.lineAt(syntax.range[0]), 0);
  }

  private build(node: ParsedNode | null, parentLine: number, depth: number): Tree {
    if (!node) return { kind: "scalar", line: parentLine, text: "", style: "plain" };
    const line = this.lineAt(node.range[0]);
    if (isAlias(node)) return this.alias(node.source, line, depth);
    const { size, deepest } = this;
    this.deepest = 0;
    this.grow(isScalar(node) ? node.source.length + 8 : 8, depth, line);
    let tree: Tree;
    if (isScalar(node)) {
      const plain = node.tag ? /:(int|float|bool|null)$/.test(node.tag) : node.type === "PLAIN";
      const style = plain ? "plain" : node.type === "BLOCK_LITERAL" ? "literal" : "quoted";
      const text = node.tag?.endsWith(":binary") ? Buffer.from(node.source, "base64").toString() : node.source;
      tree = { kind: "scalar", line, text, style };
    } else if (isMap(node)) {
      tree = { kind: "map", line, entries: this.entries(node, line, depth + 1) };
    } else {
      tree = { kind: "list", line, items: node.items.map((item) => this.build(item, line, depth + 1)) };
    }
    if (node.anchor) this.anchors.set(node.anchor, { tree, size: this.size - size, height: this.deepest - depth });
    this.deepest = Math.max(deepest, this.deepest);
    return tree;
  }

  private alias(name: string, line: number, depth: number): Tree {
    const anchor = this.anchors.get(name);
    if (!anchor) throw new YamlError(`alias *${name} follows no complete anchor &${name}`, line);
    this.aliased += anchor.size;
    if (this.aliased > maxAliased) throw new YamlError(`aliases expand to more than ${maxAliased >> 20} MiB`, line);
    this.grow(anchor.size, depth + anchor.height, line);
    return anchor.tree;
  }

  private grow(size: number, depth: number, line: number): void {
    if (depth > maxDepth) throw tooDeep(line);
    this.size += size;
    this.deepest = Math.max(this.deepest, depth);
  }

  /** As in kubectl, a merge key overrides the keys above it, and is overridden by those below. */
  private entries(node: YAMLMap.Parsed, line: number, depth: number): Map<string, Entry> {
    const entries = new Map<string, Entry>();
    const written = new Set<string>();
    for (const pair of node.items) {
      const key = this.build(pair.key, line, depth);
      if (key.kind !== "scalar") throw new YamlError("a key must be text, not a list or a map", key.line);
      const value = this.build(pair.value, key.line, depth);
      if (key.text === "<<" && key.style === "plain") {
        for (const source of value.kind === "list" ? value.items.toReversed() : [value]) {
          if (source.kind !== "map") throw new YamlError("<< takes a map, or a list of maps", key.line);
          for (const [name, entry] of source.entries) entries.set(name, entry);
        }
      } else {
        entries.set(key.text, { key, value, repeated: written.has(key.text) });
        written.add(key.text);
      }
    }
    return entries;
  }
}
