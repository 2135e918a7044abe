// The package's entry point also loads a parser, a printer and a hook for .hbs files. None is needed.
import runtimeModule from "handlebars/dist/cjs/handlebars.runtime.js";
import compilerModule from "handlebars/dist/cjs/handlebars/compiler/compiler.js";
import generatorModule from "handlebars/dist/cjs/handlebars/compiler/javascript-compiler.js";

/** The part of Handlebars' AST that Go templates are lowered to. */
export interface HelperCall {
  type: "SubExpression" | "MustacheStatement" | "BlockStatement";
  path: { type: "PathExpression"; original: string; parts: string[]; depth: 0 };
  params: (HelperCall | { type: "NumberLiteral"; value: number; original: number })[];
  program?: Program;
  inverse?: Program;
}

export interface Program {
  type: "Program";
  body: HelperCall[];
}

export type Block<Context> = (context: Context) => unknown;

/** What Handlebars passes to a helper after its parameters. */
export interface Options<Context> {
  fn: Block<Context>;
  inverse: Block<Context>;
}

type Helpers = Record<string, (...params: never[]) => unknown>;

interface Runtime {
  helpers: Record<string, Helpers>;
  template(specification: unknown): (context: unknown) => string;
}

type Stage = new () => { compile(input: unknown, options: object, context?: undefined, asObject?: true): unknown };

const runtime = runtimeModule as { create(): Runtime };
const { Compiler } = compilerModule as { Compiler: Stage };
const JavaScriptCompiler = generatorModule as Stage;

class Generator extends JavaScriptCompiler {
  /** The class that Handlebars uses for nested blocks. */
  readonly compiler = Generator;

  /** Handlebars compares each block with every other, to share their code. No two of ours are alike. */
  matchExistingProgram(): undefined {
    return undefined;
  }

  /** Handlebars wraps each registered function, at several times the cost of the call, but not those in an object. */
  nameLookup(helpers: string, name: string): string {
    return `${helpers}.unwrapped.${name}`;
  }
}

/** Every helper's first parameter is a number, by which it finds what it is to work on. */
export function helperCall(type: HelperCall["type"], name: string, id: number, params: HelperCall[] = []): HelperCall {
  const path: HelperCall["path"] = { type: "PathExpression", original: name, parts: [name], depth: 0 };
  return { type, path, params: [{ type: "NumberLiteral", value: id, original: id }, ...params] };
}

/**
 * Compiles programs in a Handlebars instance of their own. Handlebars sets itself up anew each time a template is
 * called, so the programs become the blocks of one template that is called once, here, and hands them out.
 */
export function compileBlocks<Context>(programs: Program[], helpers: Helpers): Block<Context>[] {
  const blocks: Block<Context>[] = [];
  const instance = runtime.create();
  const unwrapped = { ...helpers, collect: (id: number, { fn }: Options<Context>) => void (blocks[id] = fn) };
  instance.helpers = { unwrapped };
  const body = programs.map((program, id) => ({ ...helperCall("BlockStatement", "collect", id), program }));
  const knownHelpers = Object.fromEntries(Object.keys(unwrapped).map((name) => [name, true]));
  const options = { knownHelpers, knownHelpersOnly: true, noEscape: true, data: false };
  const opcodes = new Compiler().compile({ type: "Program", body }, options);
  instance.template(new Generator().compile(opcodes, options, undefined, true))({});
  return blocks;
}
