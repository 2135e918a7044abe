import { limits } from "./common/limits.js";
import type { Call, Control, Expression, Statement, Tree } from "./syntax/tree.js";
import { plain } from "./common/values.js";

interface Read {
  name: string;
  /** Where it is first needed, or else first read. */
  line: number;
  /** It is only tested or defaulted, or printed only under a test of itself. */
  optional: boolean;
}

export interface Reads {
  /** The top-level names that the template reads, each once. */
  reads: Read[];
  /** The root is used whole, as in `toYaml .`, so `reads` may be incomplete. */
  readsAll: boolean;
}

/** What is known of a value without rendering. */
interface Known {
  /** It may be the root. */
  root?: boolean;
  /** It may be absent for want of this name. */
  from?: string;
  /** The names that are there for sure when it is true, and when it is false. */
  ifTrue?: string[];
  ifFalse?: string[];
}

interface Context {
  dot: Known;
  variables: Known[];
  /** The names that a test around this point has shown to be there. */
  tested: string[];
}

/** Functions that take an absent value without complaint. */
const tolerant = new Set(["toYaml", "toJson", "list", "dict", "set"]);

/** A definition is walked once for each way it is called. This bounds the work where those ways multiply. */
const mostWork = 10 * limits.tokens;

export function readsOf(tree: Tree): Reads {
  return new Analysis(tree).result();
}

class Analysis {
  private readonly reads = new Map<string, Read>();
  private readonly calls = new Map<string, { body: Statement[]; dot: Known; tested: string[] }>();
  private readsAll = false;
  private work = 0;

  constructor(private readonly tree: Tree) {}

  result(): Reads {
    this.calls.set("", { body: this.tree.main, dot: { root: true }, tested: [] });
    // The walk adds to the map while this goes through it.
    for (const { body, dot, tested } of this.calls.values()) {
      if (this.work > mostWork) break;
      this.walk(body, { dot, variables: [dot], tested });
    }
    const reads = [...this.reads.values()].sort((a, b) => a.line - b.line);
    return { reads, readsAll: this.readsAll || this.work > mostWork };
  }

  private walk(statements: Statement[], context: Context): void {
    for (const node of statements) {
      this.work++;
      if (!("value" in node)) continue;
      const value = this.evaluate(node.value, context);
      if (node.type === "template") this.follow(node.name, value, context);
      else if (node.type !== "action") this.control(node, value, context);
      else if (node.value.type !== "assignment" || node.value.parenthesized) this.need(value, node.site.line, context);
    }
  }

  private control(node: Control, value: Known, context: Context): void {
    const inside = assuming(value.ifTrue, context);
    if (node.type === "with") inside.dot = { root: value.root };
    if (node.type === "range") {
      this.escape(value);
      inside.dot = {};
      if (node.value.type === "assignment" && node.value.declares && !node.value.parenthesized) {
        for (const slot of node.value.slots) context.variables[slot] = {};
      }
    }
    this.walk(node.body, inside);
    this.walk(node.otherwise, assuming(value.ifFalse, context));
  }

  private evaluate(node: Expression, context: Context): Known {
    this.work++;
    switch (node.type) {
      case "constant":
        return {};
      case "dot":
        return context.dot;
      case "variable":
        return context.variables[node.slot] ?? {};
      case "field":
        return this.member(this.evaluate(node.receiver, context), node.names[0], node.site.line);
      case "call":
        return this.call(node, context);
      case "assignment": {
        const value = this.evaluate(node.value, context);
        // A loop can carry an assigned value back to code that has been walked already.
        if (!node.declares) this.escape(value);
        for (const slot of node.slots) {
          context.variables[slot] = node.declares ? value : { root: context.variables[slot]?.root };
        }
        return value;
      }
    }
  }

  private call(node: Call, context: Context): Known {
    const { name, site } = node;
    const operands = node.piped ? [...node.args, node.piped] : node.args;
    const piped = node.piped ? [this.evaluate(node.piped, context)] : [];
    const args = [...this.evaluateArguments(node, context), ...piped];
    const [first = {}, second = {}] = args;
    const root = args.some((arg) => arg.root);
    const [firstText, secondText] = operands.slice(0, 2).map(literalOf);
    switch (name) {
      case "index":
        for (const key of args.slice(1)) this.need(key, site.line, context);
        return args.length === 1 ? first : this.member(first, secondText, site.line);
      case "hasKey":
        this.need(second, site.line, context);
        return { ifTrue: this.member(first, secondText, site.line).ifTrue };
      case "include":
        this.need(first, site.line, context);
        if (firstText === undefined) this.escape(second);
        else this.follow(firstText, second, context);
        return {};
      case "not":
      case "empty":
        return { ifTrue: first.ifFalse, ifFalse: first.ifTrue };
      case "eq":
      case "ne": {
        const present =
          args.length === 2 && (firstText ?? secondText) !== undefined ? (first.from ?? second.from) : undefined;
        return present === undefined ? {} : { [name === "eq" ? "ifTrue" : "ifFalse"]: [present] };
      }
      case "and":
        return { root, from: first.from, ifTrue: distinct(args.flatMap((arg) => arg.ifTrue ?? [])) };
      case "or":
      case "coalesce":
        return { root, from: args.at(-1)?.from, ifFalse: distinct(args.flatMap((arg) => arg.ifFalse ?? [])) };
      case "default":
        return { root, from: first.from };
      case "int":
      case "quote":
      case "squote":
        if (args.length === 1 && !root) return { from: first.from, ifTrue: first.ifTrue };
    }
    for (const arg of args) {
      if (tolerant.has(name)) this.escape(arg);
      else this.need(arg, site.line, context);
    }
    return {};
  }

  /** An operand of `and` is evaluated only if those before it are true, and of `or` only if they are false. */
  private evaluateArguments({ name, args }: Call, outer: Context): Known[] {
    let context = outer;
    return args.map((arg) => {
      const value = this.evaluate(arg, context);
      if (name === "and" || name === "or") context = assuming(name === "and" ? value.ifTrue : value.ifFalse, context);
      return value;
    });
  }

  private member(receiver: Known, name: string | undefined, line: number): Known {
    if (!receiver.root || name === undefined) {
      this.escape(receiver);
      return { from: receiver.from, ifTrue: receiver.ifTrue };
    }
    if (!this.reads.has(name)) this.reads.set(name, { name, line, optional: true });
    return { from: name, ifTrue: [name] };
  }

  private need(value: Known, line: number, { tested }: Context): void {
    this.escape(value);
    const name = value.from;
    if (name === undefined || tested.includes(name)) return;
    if (this.reads.get(name)?.optional) this.reads.set(name, { name, line, optional: false });
  }

  private escape({ root }: Known): void {
    if (root) this.readsAll = true;
  }

  private follow(name: string, dot: Known, { tested }: Context): void {
    const body = this.tree.definitions.get(name);
    if (!body || !(dot.root || dot.from !== undefined) || this.work > mostWork) return;
    const key = JSON.stringify([name, dot, tested]);
    this.work += key.length / 16;
    if (!this.calls.has(key)) this.calls.set(key, { body, dot, tested });
  }
}

function assuming(names: string[] | undefined, context: Context): Context {
  return { ...context, tested: names ? distinct([...context.tested, ...names]) : context.tested };
}

/** Only the latest are kept, so that a condition on thousands of names does not take quadratic time. */
function distinct(names: string[]): string[] {
  return [...new Set(names)].slice(-64);
}

function literalOf(node: Expression): string | undefined {
  const value = node.type === "constant" ? plain(node.value) : undefined;
  return typeof value === "string" ? value : undefined;
}
