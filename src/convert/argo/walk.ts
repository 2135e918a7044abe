// Follows an Argo workflow's templates from its entry, and gives the tree of steps.
import { formatDuration } from "../../api/duration.js";
import { isObject, stringify, type Json } from "../../api/json.js";
import { withGuess } from "../../api/nearest.js";
import { quoted } from "../../api/quoted.js";
import type { Field } from "../common/field.js";
import { orLeaveOut } from "../common/refusal.js";
import { gated, group, holdsDetached, holdsGate, type Step } from "../common/steps.js";
import { spanIn, truth, whole } from "../common/values.js";
import { orderOf, type Order } from "./dag.js";
import { stepOfLeaf, type Surroundings } from "./leaf.js";
import { argumentsOf, expander, valueOf, type Arguments, type Scope } from "./parameters.js";

/** Templates that call each other twice double at each level. */
const mostCalls = 1000;
const deepest = 50;

export class Walk {
  private readonly templates: Map<string, Field>;
  private readonly unreached: Set<string>;
  private readonly stack: string[] = [];
  private calls = 0;
  /** Some template above limits how many steps run at once. */
  private isLimited = false;

  constructor(
    private readonly around: Surroundings,
    private readonly globals: Scope,
  ) {
    const listed = around.workflow.at("templates").items();
    this.templates = new Map(listed.map((template) => [template.at("name").text(), template]));
    this.unreached = new Set(this.templates.keys());
  }

  /** The template that `reference` names, such as the entry. The workflow's arguments are its inputs. */
  start(reference: Field, inputs: Arguments): Step | undefined {
    const name = reference.text();
    return this.limitedBy(this.around.workflow, () =>
      orLeaveOut(reference, `the step ${quoted(name)}`, () => this.call(reference, name, inputs)),
    );
  }

  noteUnreached(): void {
    for (const name of this.unreached) {
      this.templates.get(name)?.skip();
      this.templates.get(name)?.note(`no step that is carried over runs the template ${quoted(name)}`);
    }
  }

  private call(reference: Field, name: string, inputs: Arguments): Step | undefined {
    const wanted = reference.text();
    const template = this.templates.get(wanted);
    if (!template)
      throw reference.refusal(withGuess(`there is no template ${quoted(wanted)}`, wanted, this.templates.keys()));
    if (this.stack.includes(wanted)) throw reference.refusal("runs a template from within itself");
    if (++this.calls > mostCalls || this.stack.length > deepest) {
      throw reference.refusal(`makes more than ${mostCalls} steps or ${deepest} levels; split the workflow`).total();
    }
    this.unreached.delete(wanted);
    this.stack.push(wanted);
    const step = orLeaveOut(template, `the step ${quoted(name)}`, () => this.run(template, name, inputs));
    this.stack.pop();
    return step;
  }

  private run(unscoped: Field, name: string, inputs: Arguments): Step | undefined {
    const scope = new Map(this.globals);
    for (const parameter of unscoped.expanding(expander(this.globals)).at("inputs", "parameters").items()) {
      const key = parameter.at("name").text();
      const fallback = valueOf(parameter);
      const value = inputs.has(key) ? inputs.get(key) : fallback?.text();
      if (value !== undefined) scope.set(`inputs.parameters.${key}`, value);
    }
    const template = unscoped.expanding(expander(scope));
    refuseLocks(template);
    const inTurn = template
      .at("steps")
      .items()
      .map((row) => ({ atOnce: row.items() }));
    const order = template.at("dag").exists ? orderOf(template.at("dag")) : inTurn.length > 0 && { inTurn };
    const step = order
      ? this.limitedBy(template, () => this.arrange(order, name, scope))
      : stepOfLeaf(template, name, this.around);
    return within(within(step, template.at("activeDeadlineSeconds")), template.at("timeout"));
  }

  private limitedBy(holder: Field, work: () => Step | undefined): Step | undefined {
    const [field, before] = [holder.at("parallelism"), this.isLimited];
    const most = field.read(whole) ?? 0;
    if (most > 1) field.lose("is not carried over, since a Parallel has no such limit; the steps run one at a time");
    this.isLimited ||= most > 0;
    try {
      return work();
    } finally {
      this.isLimited = before;
    }
  }

  private arrange(order: Order, name: string, scope: Scope): Step | undefined {
    if ("atOnce" in order)
      return this.together(
        name,
        order.atOnce.map((part) => this.arrange(part, `${name}-branch`, scope)),
      );
    if (!("inTurn" in order))
      return orLeaveOut(order, `the step ${quoted(order.at("name").text())}`, () => this.step(order, scope));
    const steps = order.inTurn
      .map((part, index) => this.arrange(part, `${name}-${index + 1}`, scope))
      .filter((step) => step !== undefined);
    for (const step of steps.slice(0, -1)) {
      const why = whyOutOfTurn(step);
      if (why) this.around.workflow.error(why);
    }
    return gated(name, steps);
  }

  private together(name: string, steps: (Step | undefined)[]): Step | undefined {
    return group(this.isLimited ? "Serial" : "Parallel", name, steps);
  }

  private step(entry: Field, scope: Scope): Step | undefined {
    for (const key of ["when", "withParam", "withSequence", "templateRef", "inline"]) {
      if (!entry.at(key).isBlank)
        throw entry.at(key).refusal("is not carried over, and the step is not the same without it");
    }
    const name = entry.at("name").text();
    const goesOn = entry.at("continueOn", "failed").read(truth);
    entry.at("continueOn", "error").skip();
    const items = entry.at("withItems").items().map(itemScope);
    const steps = (items.length > 0 ? items : [[]]).map((item) => {
      const inputs = argumentsOf(entry.expanding(expander(new Map([...scope, ...item]))).at("arguments", "parameters"));
      const step = this.call(entry.at("template"), name, inputs);
      return step && goesOn ? { ...step, isGate: false, mayFail: true } : step;
    });
    return this.together(`${name}-items`, steps);
  }
}

/** How the steps after this one would run otherwise than in Argo. */
function whyOutOfTurn(step: Step): string | undefined {
  const name = quoted(step.name);
  if (holdsDetached(step))
    return `Argo goes on as soon as ${name} has applied its ChaosEngine, and here the later steps wait for the fault's end; put those that need the fault beside it`;
  if (step.isGate || !holdsGate(step)) return undefined;
  return `if a container within ${name} fails, the later steps still run, unlike in Argo; make it a step of its own with no time limit, or add continueOn`;
}

function itemScope(item: Field): [string, string][] {
  const value = item.json();
  const textOf = (part: Json | undefined): string => (typeof part === "string" ? part : stringify(part ?? null));
  const members = isObject(value) ? Object.entries(value) : [];
  return [["item", textOf(value)], ...members.map(([key, part]): [string, string] => [`item.${key}`, textOf(part)])];
}

export function refuseLocks(holder: Field): void {
  const locks = holder.at("synchronization");
  if (!locks.isBlank)
    throw locks.refusal("keeps runs apart, and Pillion has no such lock; remove it if they may overlap");
}

/** Ends the step at Argo's time limit. */
export function within(step: Step | undefined, limit: Field): Step | undefined {
  const ms = limit.read(spanIn);
  if (ms === 0) throw limit.refusal("is 0, which leaves no time to run; raise it or remove it");
  if (!step || !ms) return step;
  const fields = { deadline: formatDuration(ms) };
  // A Task's own deadline would also cover the steps that become its branch.
  if (step.fields?.deadline === undefined && step.type !== "Task")
    return { ...step, fields: { ...fields, ...step.fields } };
  return { name: `${step.name}-limit`, type: "Serial", fields, children: [step] };
}
