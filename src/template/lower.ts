import { functions } from "./functions/index.js";
import { compileBlocks, helperCall, type HelperCall, type Program } from "./runtime/handlebars.js";
import { helpers, type Application, type HelperName, type ShortCircuit } from "./helpers.js";
import type { Executable, BlockContext } from "./runtime/rendering.js";
import type { Call, Control, Expression, Site, Statement, Tree } from "./syntax/tree.js";

/**
 * Lowers a Go template to a Handlebars AST and compiles that. The AST holds only helper names and numbers, so no text of
 * a template ever becomes JavaScript: `{{if .A}}x{{end}}` is `{{#if 0 (field 1)}}{{text 2}}{{/if}}`.
 */
export function lower({ main, definitions }: Tree): Executable {
  const lowering = new Lowering();
  const entry = lowering.routine(lowering.statements(main));
  const named = new Map([...definitions].map(([name, body]) => [name, lowering.routine(lowering.statements(body))]));
  const { nodes, programs } = lowering;
  return {
    nodes,
    sites: nodes.map(({ site }) => site),
    routines: compileBlocks<BlockContext>(programs, helpers),
    entry,
    named,
  };
}

class Lowering {
  readonly nodes: { site: Site }[] = [];
  readonly programs: Program[] = [];
  /** How many of the `break` and `continue` statements so far belong to a loop that is still open. */
  private jumps = 0;

  routine(program: Program): number {
    return this.programs.push(program) - 1;
  }

  /** Handlebars cannot leave a block early, so what follows a possible jump goes in a block that checks for one. */
  statements(statements: Statement[]): Program {
    const body: HelperCall[] = [];
    let target = body;
    let jumps = this.jumps;
    for (const statement of statements) {
      if (this.jumps > jumps) {
        jumps = this.jumps;
        target = [];
        body.push({ ...this.use("BlockStatement", "unlessJumped", statement), program: programOf(target) });
      }
      target.push(this.statement(statement));
    }
    return programOf(body);
  }

  private statement(node: Statement): HelperCall {
    switch (node.type) {
      case "text":
        return this.use("MustacheStatement", "text", node);
      case "action": {
        const name = node.value.type === "assignment" && !node.value.parenthesized ? "keep" : "print";
        return this.use("MustacheStatement", name, node, [node.value]);
      }
      case "template":
        return this.use("MustacheStatement", "template", node, [node.value]);
      case "break":
      case "continue":
        this.jumps++;
        return this.use("MustacheStatement", "jump", node);
      default:
        return this.control(node);
    }
  }

  private control(node: Control): HelperCall {
    const { jumps } = this;
    const program = this.statements(node.body);
    if (node.type === "range") this.jumps = jumps;
    const inverse = node.otherwise.length > 0 ? this.statements(node.otherwise) : undefined;
    return { ...this.use("BlockStatement", node.type, node, [node.value]), program, inverse };
  }

  private expression(node: Expression): HelperCall {
    switch (node.type) {
      case "field":
        return node.receiver.type === "dot"
          ? this.use("SubExpression", "dotField", node)
          : this.use("SubExpression", "field", node, [node.receiver]);
      case "assignment":
        return this.use("SubExpression", "assignment", node, [node.value]);
      case "call":
        return this.call(node);
      default:
        return this.use("SubExpression", node.type, node);
    }
  }

  private call(node: Call): HelperCall {
    const { name, source, site } = node;
    const piped = node.piped ? [node.piped] : [];
    const apply = functions.get(name)?.apply;
    if (apply) {
      const application: Application = { name, source, piped: piped.length > 0, apply, site };
      return this.use("SubExpression", "call", application, [...piped, ...node.args]);
    }
    // Handlebars evaluates every parameter, so each operand of `and` and `or` is a routine, to be run if it is needed.
    const operands = node.args.map((arg) =>
      this.routine(programOf([this.use("MustacheStatement", "keep", arg, [arg])])),
    );
    const shortCircuit: ShortCircuit = { operands, stopsAt: name === "or", piped: piped.length > 0, site };
    return this.use("SubExpression", "shortCircuit", shortCircuit, piped);
  }

  private use(type: HelperCall["type"], name: HelperName, node: { site: Site }, params: Expression[] = []): HelperCall {
    const id = this.nodes.push(node) - 1;
    return helperCall(
      type,
      name,
      id,
      params.map((param) => this.expression(param)),
    );
  }
}

function programOf(body: HelperCall[]): Program {
  return { type: "Program", body };
}
