// A workflow's templates, unfolded into the steps that they stand for. It is made once for a run.
import { parseDuration } from "../../../api/duration.js";
import type { JsonObject } from "../../../api/json.js";
import type { Workflow } from "../../../api/stored/workflow.js";
import { childName } from "../../common/children.js";
import { isOpenCheck } from "../spec/endings.js";
import { linksOf } from "../spec/graph.js";
import type { Probe, Template } from "../spec/template.js";
import type { WorkflowSpec } from "../spec/spec.js";

/** When one of a probe's checks runs: before the fault, while it is on, after it, or from first to last. */
export type Moment = "before" | "during" | "after" | "throughout";

const momentsOf: Record<Probe["mode"], Moment[]> = {
  SOT: ["before"],
  EOT: ["after"],
  Edge: ["before", "after"],
  OnChaos: ["during"],
  Continuous: ["throughout"],
};

export interface ProbeCheck {
  name: string;
  moment: Moment;
}

export interface Node {
  /** Its place in the list of steps. Those beneath it follow it, up to and including `last`. */
  index: number;
  last: number;
  /** How many steps and probes it has, with those beneath it. */
  size: number;
  parent?: Node;
  children: Node[];
  template: Template;
  /** The template as its author wrote it, from which children get their specs. */
  written: JsonObject;
  /** Infinity where it has none. */
  deadlineMs: number;
  /** Of the object that does its work. */
  name: string;
  probes: { probe: Probe; checks: ProbeCheck[] }[];
}

/** A Schedule needs room for the tick in its own children's names. */
const longestScheduleName = 57;

/** In tree order, with every branch of a Task. */
export function unfold(workflow: Workflow, spec: WorkflowSpec): [Node, ...Node[]] {
  const asWritten = workflow.spec?.templates as JsonObject[];
  const named = new Map(spec.templates.map((template, at) => [template.name, { template, written: asWritten[at] }]));
  const nodes: Node[] = [];

  function add(name: string, parent?: Node): Node {
    const { template, written } = named.get(name) ?? {};
    if (!template || !written) throw new Error(`the checked spec has no template ${name}`);
    const index = nodes.length;
    const stem = `${workflow.metadata?.name ?? ""}-${name}`;
    const longest = template.templateType === "Schedule" ? longestScheduleName : undefined;
    const checksOf = (probe: Probe, at: number): ProbeCheck[] =>
      momentsOf[probe.mode].map((moment) => {
        return { moment, name: childName(workflow, `${stem}-${probe.name}`, `${index}/${at}/${moment}`) };
      });
    const node: Node = {
      index,
      last: index,
      size: 1 + (template.probes?.length ?? 0),
      parent,
      children: [],
      template,
      written,
      deadlineMs: msOf(template.deadline),
      name: childName(workflow, stem, String(index), longest),
      probes: (template.probes ?? []).map((probe, at) => ({ probe, checks: checksOf(probe, at) })),
    };
    nodes.push(node);
    node.children = linksOf(template).map((link) => add(link.name, node));
    node.last = nodes.length - 1;
    for (const child of node.children) node.size += child.size;
    return node;
  }

  return [add(spec.entry), ...nodes.slice(1)];
}

export function msOf(duration: string | undefined): number {
  return duration === undefined ? Infinity : parseDuration(duration);
}

const unscored = ["Serial", "Parallel", "Suspend", "Task", "StatusCheck"];

/** A fault, or a Schedule of them. */
export function isScored({ template }: Node): boolean {
  return !unscored.includes(template.templateType);
}

/** A Continuous check that ends with the steps beside it, since neither it nor its Parallel says when. */
export function isCompanion({ template, parent }: Node): boolean {
  if (parent?.template.templateType !== "Parallel" || parent.deadlineMs < Infinity) return false;
  return isOpenCheck(template);
}
