import { chaosGroup } from "../../api/names.js";
import { quoted } from "../../api/quoted.js";
import type { Flaw } from "../../api/schema.js";
import type { Right, CustomResource, HeldExperiment } from "../common/custom-resource.js";
import { embeddedIn } from "../common/embedded.js";
import { needsOfFault } from "../common/needs.js";
import { isOneShot, overlongDeadlines } from "./spec/endings.js";
import { reachedIn } from "./spec/graph.js";
import { workflowSpec, type WorkflowSpec } from "./spec/spec.js";
import type { Template } from "./spec/template.js";
import { readsStdout } from "./task/branches.js";

export const workflowResource: CustomResource<WorkflowSpec> = {
  kind: "Workflow",
  plural: "workflows",
  scope: "Namespaced",
  description: "Workflow runs faults, checks and tasks in order or side by side, and scores the run.",
  spec: { schema: workflowSpec, columns: [], isMutable: false },
  status: {
    description: "How far each step has come, and at the end the verdict and the score. Only the controller writes it.",
    columns: [
      { name: "State", type: "string", jsonPath: ".status.state" },
      { name: "Progress", type: "string", jsonPath: ".status.progress" },
      { name: "Verdict", type: "string", jsonPath: ".status.verdict" },
      { name: "Score", type: "number", jsonPath: ".status.resiliencyScore" },
      { name: "Reason", type: "string", jsonPath: ".status.reason" },
      { name: "Message", type: "string", jsonPath: ".status.message", priority: 1 },
    ],
  },
  experiments: ({ templates }) => templates.flatMap((template, index) => heldBy(template, ["templates", index])),
  needs: ({ templates }, namespace) => [
    { verb: "create", group: chaosGroup, resource: "workflows", namespace },
    ...templates.flatMap((template) => needsOf(template, namespace)),
  ],
  overlong: overlongDeadlines,
  doubts: (spec) => [...doubtsOf(spec)],
};

function heldBy(template: Template, path: PropertyKey[]): HeldExperiment[] {
  const { schedule, templateType, name } = template;
  const embedded = schedule ? embeddedIn(schedule, schedule.type) : embeddedIn(template, templateType);
  if (!embedded) return [];
  const { field, fault, spec } = embedded;
  return [{ path: [...path, ...(schedule ? ["schedule"] : []), field], fault, spec, step: name }];
}

/** What a step makes is in the workflow's namespace. Branches on stdout would tell a log to one who may not read it. */
function needsOf(template: Template, namespace: string): Right[] {
  const { task, conditionalBranches, statusCheck, probes, schedule } = template;
  const creating = (resource: string, group = chaosGroup): Right => ({ verb: "create", group, resource, namespace });
  const reading = { verb: "get", group: "", resource: "pods", subresource: "log", namespace };
  return [
    task ? creating("pods", "") : [],
    readsStdout(conditionalBranches) ? reading : [],
    (statusCheck ?? probes?.[0]) ? creating("statuschecks") : [],
    schedule ? creating("schedules") : [],
    heldBy(template, []).flatMap(({ fault, spec }) => [
      creating(fault.plural),
      ...needsOfFault(fault, spec, namespace),
    ]),
  ].flat();
}

function* doubtsOf(spec: WorkflowSpec): Generator<Flaw> {
  const reached = new Set(reachedIn(spec).map(({ template }) => template));
  for (const [index, template] of spec.templates.entries()) {
    const { name, deadline, probes = [] } = template;
    if (!reached.has(template)) {
      yield { path: ["templates", index], message: `${quoted(name)} never runs; name it as a child, or remove it` };
    }
    const during = probes.find(({ mode }) => mode === "Continuous" || mode === "OnChaos");
    if (during && deadline === undefined && isOneShot(template)) {
      const message = `is over at once, so the probe ${quoted(during.name)} sees nothing of what follows; set a deadline`;
      yield { path: ["templates", index], message: `${quoted(name)} ${message}` };
    }
  }
}
