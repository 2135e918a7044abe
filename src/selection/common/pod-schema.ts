// The selector of an experiment that names no plug-in.
import { z } from "zod";
import { isDnsLabel, isDnsSubdomain, isLabelKey, isLabelValue } from "../../api/labels.js";
import { didYouMean } from "../../api/nearest.js";
import type { LabelExpression, PodSelector } from "../../api/pod/selector.js";
import { cut } from "../../api/quoted.js";

/** Text that passes `test`. `form` says what that takes. */
function text(noun: string, test: (value: string) => boolean, form: string): z.ZodString {
  return z.string().refine(test, {
    error({ input }) {
      const value = String(input);
      const remedy = value.startsWith("!") ? "only podPhaseSelectors can rule out with !" : `use ${form}`;
      return `${JSON.stringify(cut(value, 80))} is not ${noun}; ${remedy}`;
    },
  });
}

/** One of `known`. Unlike an enum, it may key a map that lacks some of them. */
function among(noun: string, known: string[]): z.ZodString {
  return z.string().refine((value) => known.includes(value), {
    error({ input }) {
      const remedy = didYouMean(String(input), known) ?? `use one of ${known.join(", ")}`;
      return `${JSON.stringify(cut(String(input), 80))} is not ${noun}; ${remedy}`;
    },
  });
}

const dnsLabel = "up to 63 lower-case letters, digits and dashes";
const word = "up to 63 letters, digits, dashes, dots and underscores, with a letter or digit at each end";

export const namespaceName = text("a namespace's name", isDnsLabel, dnsLabel);
export const containerName = text("a container's name", isDnsLabel, dnsLabel);
export const serviceName = text("a Service's name", isDnsLabel, dnsLabel);
export const objectName = text("a name", isDnsSubdomain, "up to 253 lower-case letters, digits, dashes and dots");

const labelKey = text("a label's key", isLabelKey, `${word}, after an optional prefix such as example.com/`);
const labelValue = text("a label's value", isLabelValue, word);
const annotationKey = text("an annotation's key", (key) => isLabelKey(key.toLowerCase()), `[PREFIX/]NAME, of ${word}`);

/** Those by which the API server selects pods. */
const selectableFields = [
  "metadata.name",
  "metadata.namespace",
  "spec.hostNetwork",
  "spec.nodeName",
  "spec.restartPolicy",
  "spec.schedulerName",
  "spec.serviceAccountName",
  "status.nominatedNodeName",
  "status.phase",
  "status.podIP",
];

const phases = ["Pending", "Running", "Succeeded", "Failed", "Unknown"];

const expression = z
  .strictObject({
    key: labelKey,
    operator: z.enum(["In", "NotIn", "Exists", "DoesNotExist"]),
    values: z.array(labelValue).optional(),
  })
  .superRefine(({ operator, values = [] }: LabelExpression, context) => {
    const needsValues = operator === "In" || operator === "NotIn";
    if (needsValues === values.length > 0) return;
    const message = needsValues ? `needs at least one for ${operator}` : `has no use with ${operator}; remove it`;
    context.addIssue({ code: "custom", path: ["values"], message });
  });

export const podSelector = z
  .strictObject({
    namespaces: z.array(namespaceName).optional(),
    labelSelectors: z.record(labelKey, labelValue).optional(),
    expressionSelectors: z.array(expression).optional(),
    annotationSelectors: z.record(annotationKey, z.string()).optional(),
    fieldSelectors: z.record(among("a field that selects pods", selectableFields), z.string()).optional(),
    podPhaseSelectors: z.array(among("a phase", [...phases, ...phases.map((phase) => `!${phase}`)])).optional(),
    nodes: z.array(objectName).optional(),
    nodeSelectors: z.record(labelKey, labelValue).optional(),
    pods: z.record(namespaceName, z.array(objectName).min(1)).optional(),
  })
  .refine((selector) => phasesOf(selector).length > 0, {
    path: ["podPhaseSelectors"],
    error: "leaves no pod, since finished ones are never hit; name Running or Pending",
    when: ({ issues }) => issues.length === 0,
  });

export function namesPods(selector: PodSelector): boolean {
  return Object.keys(selector.pods ?? {}).length > 0;
}

/** The phases in which a pod counts: Running unless the selector rules it out, and the unfinished ones that it names. */
export function phasesOf(selector: PodSelector): string[] {
  const named = selector.podPhaseSelectors ?? [];
  const isImplied = namesPods(selector) || named.every((phase) => phase.startsWith("!"));
  const wanted = isImplied ? ["Running", ...named] : named;
  const ruledOut = namesPods(selector) ? [] : named;
  return ["Running", "Pending", "Unknown"].filter((phase) => wanted.includes(phase) && !ruledOut.includes(`!${phase}`));
}
