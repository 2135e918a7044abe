import { z } from "zod";
import { faultKinds } from "../../../faults/index.js";
import { create } from "../../compose/create.js";
import { preview } from "../../compose/preview.js";
import { shapesOf } from "../../compose/shapes.js";
import { forecast, type Forecast } from "../../compose/targets.js";
import type { FieldDraft, FieldDrafts } from "../../form/draft.js";
import type { Form, StepDraft } from "../../form/form.js";
import { aimed } from "../common/aimed.js";
import { namespaceName, route } from "../common/route.js";

const shapes = shapesOf(faultKinds);

const draft: z.ZodType<FieldDraft, FieldDraft> = z.lazy(() => z.union([z.string(), z.array(draft), drafts]));
const drafts: z.ZodType<FieldDrafts, FieldDrafts> = z.record(z.string(), draft.optional());
const fault = z.object({ kind: z.string(), specs: z.record(z.string(), drafts) });

const step: z.ZodType<StepDraft, StepDraft> = z.object({
  id: z.int(),
  type: z.enum(["fault", "pause", "check", "group"]),
  fields: drafts,
  fault: fault.optional(),
  steps: z.lazy(() => z.array(step)).optional(),
});

const form: z.ZodType<Form, Form> = z.object({
  making: z.enum(["experiment", "schedule", "workflow"]),
  runs: z.enum(["experiment", "workflow"]),
  name: z.string(),
  namespace: z.string(),
  fault,
  timing: drafts,
  workflow: drafts,
  steps: z.array(step),
  isGuarded: z.boolean(),
  guard: drafts,
});

const aims = z.object({
  namespace: namespaceName,
  faults: z.array(z.object({ kind: z.string(), spec: z.record(z.string(), z.unknown()), step: z.string().optional() })),
});

export const formRoutes = {
  "form/shapes": route(z.object({}), () => shapes),
  "form/preview": route(form, (typed) => preview(typed, shapes, Date.now())),
  "form/targets": route(aims, async ({ namespace, faults }, { client, rules, commands }) => {
    // In turn, since each lists the pods of its namespaces.
    const forecasts: Forecast[] = [];
    for (const each of faults) forecasts.push(await forecast(client, each, namespace, rules.templateNamespace));
    return aimed(forecasts, commands);
  }),
  "form/create": route(z.object({ yaml: z.string() }), ({ yaml }, { client, commands }) =>
    create(client, yaml, commands),
  ),
};
