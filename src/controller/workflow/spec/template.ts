// One template of a workflow, and all that can be said of it alone.
import { z } from "zod";
import { parseDuration } from "../../../api/duration.js";
import { own } from "../../../api/json.js";
import { isDnsSubdomain } from "../../../api/labels.js";
import { quoted } from "../../../api/quoted.js";
import { duration, type Flaw } from "../../../api/schema.js";
import { probeModes } from "../../../api/stored/workflow.js";
import { faultKinds } from "../../../faults/index.js";
import { unlessZero } from "../../../faults/common/spec.js";
import { checkFields, httpCheck, statusCheckSpec } from "../../check/spec.js";
import { embeddedFields, embeddedIn, fieldOfKind, typeAmong } from "../../common/embedded.js";
import { faultScheduleSpec } from "../../schedule/spec.js";
import { branchSpec, taskSpec } from "../task/spec.js";

export const defaultWeight = 10;

/** It goes into the names and labels of the objects that a step makes. */
const name = z.string().max(63).refine(isDnsSubdomain, "may hold only lower-case letters, digits, - and .");

const probeSpec = z.strictObject({
  name: name.describe("Its name in status and in reports."),
  mode: z
    .enum(probeModes)
    .describe("SOT: before the fault. EOT: after it. Edge: both. Continuous: throughout. OnChaos: while it is on."),
  http: httpCheck.describe("The request, and what its answer must be, as in a StatusCheck."),
  ...checkFields,
});

export type Probe = z.output<typeof probeSpec>;

const scored = ["weight", "probes"];

/** What each type may have besides a name and a deadline. It must have the first. */
const fieldsOfType: Record<string, string[]> = {
  Serial: ["children"],
  Parallel: ["children"],
  Suspend: [],
  Task: ["task", "conditionalBranches"],
  StatusCheck: ["statusCheck", "abortWithStatusCheck"],
  Schedule: ["schedule", ...scored],
  ...Object.fromEntries(faultKinds.map(({ kind }) => [kind, [fieldOfKind(kind), ...scored]])),
};
const types = Object.keys(fieldsOfType);
const typedFields = new Set(Object.values(fieldsOfType).flat());

const fields = {
  name: name.describe("What entry, children and branches call it."),
  templateType: typeAmong(types).describe("What the step does."),
  deadline: duration.optional().describe("How long a fault or a Suspend lasts, and the most that other steps take."),
  children: z.array(z.string()).optional().describe("For Serial and Parallel: the templates to run."),
  task: taskSpec.optional().describe("For Task: the pod to run."),
  conditionalBranches: z.array(branchSpec).max(50).optional().describe("For Task: all that hold then run at once."),
  statusCheck: statusCheckSpec.optional().describe("The spec of a StatusCheck."),
  abortWithStatusCheck: z.boolean().optional().describe("For StatusCheck: its failure aborts the workflow."),
  schedule: faultScheduleSpec.optional().describe("The spec of a Schedule, of any fault."),
  weight: z.int().min(0).max(10).optional().describe("For a fault or a Schedule: its share of the score. Default: 10."),
  probes: z.array(probeSpec).max(20).optional().describe("For a fault or a Schedule: the checks that score it."),
};

/** `embeddedIn(template, template.templateType)` gives its fault. */
export type Template = z.output<z.ZodObject<typeof fields>>;

export const templateSpec: z.ZodType<Template> = z
  .strictObject({ ...fields, ...embeddedFields })
  .superRefine((template, context) => {
    if (context.issues.length > 0) return;
    for (const flaw of [...misplaced(template), ...mistimed(template), ...repeatedNames(template.probes, "probes")]) {
      context.addIssue({ code: "custom", ...flaw });
    }
  });

/** As in Chaos Mesh, an empty list and `false` count as not set. */
function* misplaced(template: Template): Generator<Flaw> {
  const type = template.templateType;
  const allowed = fieldsOfType[type] ?? [];
  for (const field of typedFields) {
    const value = own<unknown>(template, field);
    const isSet = value === 0 || (value !== false && unlessZero(value) !== undefined);
    if (isSet && !allowed.includes(field)) {
      const owners = types.filter((other) => fieldsOfType[other]?.includes(field));
      const owner = scored.includes(field) ? "a fault or a Schedule" : owners.join(" or ");
      yield { path: [field], message: `is for ${owner}, and templateType is ${type}; remove it, or change the type` };
    }
    if (!isSet && field === allowed[0]) {
      yield { path: [field], message: `is required, since templateType is ${type}; fill it in` };
    }
  }
}

function* mistimed(template: Template): Generator<Flaw> {
  const { templateType, deadline } = template;
  if (deadline !== undefined && parseDuration(deadline) === 0 && templateType !== "Suspend") {
    yield { path: ["deadline"], message: "is zero, so the step would end before it began; raise it" };
  }
  if (template.abortWithStatusCheck && template.statusCheck?.continueAfterFailure) {
    const message = "would put off the abort until the check's end; remove it, or abortWithStatusCheck";
    yield { path: ["statusCheck", "continueAfterFailure"], message };
  }
  const embedded = embeddedIn(template, templateType);
  if (embedded?.spec.duration !== undefined) {
    yield { path: [embedded.field, "duration"], message: "is not for a workflow; set the template's deadline instead" };
  }
}

export function* repeatedNames(items: { name: string }[] = [], field: string): Generator<Flaw> {
  const firsts = new Map<string, number>();
  for (const [index, { name }] of items.entries()) {
    const first = firsts.get(name);
    if (first === undefined) firsts.set(name, index);
    else
      yield { path: [field, index, "name"], message: `${quoted(name)} is the name of ${field}[${first}]; rename one` };
  }
}
