// Follows an Argo workflow's templates from its entry, and gives the tree of steps.
import { isObject, stringify, type Json } from "../../api/json.js";
import { withGuess } from "../../api/nearest.js";
import { quoted } from "../../api/quoted.js";
import type { Field } from "../common/field.js";
import { orLeaveOut } from "../common/refusal.js";
import { group, type Step } from "../common/steps.js";
import { truth, whole } from "../common/values.js";
import { arrange, type Arranging } from "./arrange.js";
import { orderOf } from "./dag.js";
import { stepOfLeaf, type Surroundings } from "./leaf.js";
import { refuseLocks, within } from "./limits.js";
import { argumentsOf, expander, valueOf, type Arguments, type References } from "./parameters.js";

/** Templates that call each other twice double at each level. */
const mostCalls = 1000;
const deepest = 50;

export class Walk {
  private readonly templates: Map<string, Field>;
  private readonly unreached: Set<string>;
  private readonly stack: string[] = [];
  private calls = 0;
  /** Serial while some template above limits how many steps run at once. */
  private together: Arranging["together"] = "Parallel";

  constructor(
    private readonly around: Surroundings,
    private readonly globals: References,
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

  private run(unexpanded: Field, name: string, inputs: Arguments): Step | undefined {
    const references = new Map(this.globals);
    for (const parameter of unexpanded.expanding(expander(this.globals)).at("inputs", "parameters").items()) {
      const key = parameter.at("name").text();
      const fallback = valueOf(parameter);
      const value = inputs.has(key) ? inputs.get(key) : fallback?.text();
      if (value !== undefined) references.set(`inputs.parameters.${key}`, value);
    }
    const template = unexpanded.expanding(expander(references));
    refuseLocks(template);
    const inTurn = template
      .at("steps")
      .items()
      .map((row) => ({ atOnce: row.items() }));
    const order = template.at("dag").exists ? orderOf(template.at("dag")) : inTurn.length > 0 && { inTurn };
    const step = order
      ? this.limitedBy(template, () => arrange(order, name, this.arranging(template, references)))
      : stepOfLeaf(template, name, this.around);
    return within(within(step, template.at("activeDeadlineSeconds")), template.at("timeout"));
  }

  private limitedBy(holder: Field, work: () => Step | undefined): Step | undefined {
    const [field, before] = [holder.at("parallelism"), this.together];
    const most = field.read(whole) ?? 0;
    if (most > 1) field.lose("is not carried over, since a Parallel has no such limit; the steps run one at a time");
    if (most > 0) this.together = "Serial";
    try {
      return work();
    } finally {
      this.together = before;
    }
  }

  private arranging(template: Field, references: References): Arranging {
    const failFast = template.at("dag", "failFast");
    return {
      workflow: this.around.workflow,
      together: this.together,
      failFast: template.at("dag").exists && (failFast.read(truth) ?? true) ? failFast : undefined,
      stepOf: (entry) =>
        orLeaveOut(entry, `the step ${quoted(entry.at("name").text())}`, () => this.step(entry, references)),
    };
  }

  private step(entry: Field, references: References): Step | undefined {
    for (const key of ["when", "withParam", "withSequence", "templateRef", "inline"]) {
      if (!entry.at(key).isBlank)
        throw entry.at(key).refusal("is not carried over, and the step is not the same without it");
    }
    const name = entry.at("name").text();
    const goesOn = entry.at("continueOn", "failed").read(truth);
    entry.at("continueOn", "error").skip();
    const items = entry.at("withItems").items().map(referencesOfItem);
    const steps = (items.length > 0 ? items : [[]]).map((item) => {
      const inputs = argumentsOf(
        entry.expanding(expander(new Map([...references, ...item]))).at("arguments", "parameters"),
      );
      const step = this.call(entry.at("template"), name, inputs);
      return step && goesOn ? { ...step, isGate: false, mayFail: true } : step;
    });
    return group(this.together, `${name}-items`, steps);
  }
}

function referencesOfItem(item: Field): [string, string][] {
  const value = item.json();
  const textOf = (part: Json | undefined): string => (typeof part === "string" ? part : stringify(part ?? null));
  const members = isObject(value) ? Object.entries(value) : [];
  return [["item", textOf(value)], ...members.map(([key, part]): [string, string] => [`item.${key}`, textOf(part)])];
}
