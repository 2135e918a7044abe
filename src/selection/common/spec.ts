// The fields with which a kind's spec chooses its targets.
import { z } from "zod";
import { isObject } from "../../api/json.js";
import { checkPart } from "../../api/schema.js";
import { flawOfValue, modes } from "./limit.js";
import { containerName, namespaceName, objectName, podSelector, serviceName } from "./pod-schema.js";

const selectionFields = {
  selector: z
    .record(z.string(), z.unknown())
    .describe(
      "Which pods may be hit: namespaces (the experiment's own if left out), labelSelectors, expressionSelectors, " +
        "annotationSelectors, fieldSelectors, podPhaseSelectors, nodes and nodeSelectors, or pods, which overrides " +
        "the rest. With selectorName, whatever that plug-in takes.",
    ),
  selectorName: objectName.optional().describe("The Selector object whose plug-in reads selector."),
  mode: z.enum(modes).describe("How many of the selected are hit."),
  value: z
    .union([z.string(), z.int()], { error: "must be a whole number" })
    .optional()
    .describe("The number for mode fixed, or the percentage for fixed-percent and random-max-percent."),
  containerNames: z
    .array(containerName)
    .optional()
    .describe("The containers to hit in each pod. If left out, the application's first."),
};

export type SelectionSpec = z.infer<z.ZodObject<typeof selectionFields>>;

export const serviceFields = {
  serviceName: serviceName.describe("The Service that gets the fault."),
  serviceNamespace: namespaceName.optional().describe("Its namespace. If left out, the experiment's own."),
};

export type ServiceAim = z.infer<z.ZodObject<typeof serviceFields>>;

/** How a spec says what it hits. */
export type Aim = SelectionSpec | ServiceAim;

export function namesService(aim: object): aim is ServiceAim {
  return "serviceName" in aim;
}

/** The keys of a plug-in's selector that Pillion reads too, in `reachOf`. */
const rawSelector = z.looseObject({ namespaces: z.array(namespaceName).optional() });
const podsByNamespace = z.record(namespaceName, z.unknown());

/** The strict schema of a spec that has `fields` besides those of selection. */
export function selectionSpec<Fields extends z.ZodRawShape>(
  fields: Fields,
): z.ZodObject<typeof selectionFields & Fields, z.core.$strict> {
  return z
    .strictObject({ ...selectionFields, ...fields })
    .superRefine((spec, context) => checkSelection(spec as SelectionSpec, context));
}

function checkSelection(spec: SelectionSpec, context: z.RefinementCtx): void {
  const { selector, selectorName } = spec;
  checkPart<unknown>(selectorName === undefined ? podSelector : rawSelector, selector, ["selector"], context);
  if (selectorName !== undefined && isObject(selector.pods)) {
    checkPart(podsByNamespace, selector.pods, ["selector", "pods"], context);
  }
  const message = flawOfValue(spec);
  if (message) context.addIssue({ code: "custom", path: ["value"], message });
}

/** The namespaces that an experiment in `namespace` may touch. Admission checks its author's rights in exactly these. */
export function reachOf(aim: Pick<SelectionSpec, "selector"> | ServiceAim, namespace: string): string[] {
  if (namesService(aim)) return [aim.serviceNamespace ?? namespace];
  const { selector } = aim;
  const listed: unknown[] = Array.isArray(selector.namespaces) ? selector.namespaces : [];
  const named = [...listed.filter((name) => typeof name === "string"), ...keysOf(selector.pods)];
  return named.length > 0 ? [...new Set(named)] : [namespace];
}

function keysOf(value: unknown): string[] {
  return isObject(value) ? Object.keys(value) : [];
}
