import { z } from "zod";
import { statusCheckSpec } from "../../controller/check/spec.js";
import { timingFields } from "../../controller/schedule/spec.js";
import { templateSpec } from "../../controller/workflow/spec/template.js";
import type { FaultKind } from "../../faults/common/kind.js";
import type { Field, GroupShape, FormShapes } from "../form/shape.js";
import { describe } from "./describe.js";

const groupFields = z.object({
  order: z.enum(["Serial", "Parallel"]).describe("Serial runs the steps in turn, and Parallel all at once."),
  pause: z.string().optional().describe("For Serial: how long to rest between one step and the next, such as 10s."),
});

export function shapesOf(faults: Pick<FaultKind, "kind" | "spec">[]): FormShapes {
  const template = describe(templateSpec, "Step").fields;
  const step = (changes: Record<string, Partial<Field>>, more: Field[] = []): GroupShape => {
    const picked = Object.entries({ name: { help: "Its name in the report." }, ...changes }).flatMap(([name, change]) =>
      template.filter((field) => field.name === name).map((field) => ({ ...field, when: undefined, ...change })),
    );
    return { type: "group", fields: [...picked, ...more] };
  };
  const workflow = describe(groupFields, "Group");
  const limit = { isFolded: true, help: "The most that it may take." };
  return {
    faults: faults.map(({ kind, spec }) => {
      const shape = inOrder(describe(spec, kind));
      return { kind, spec: shape, stepSpec: without(shape, "duration", "chaosDuration") };
    }),
    timing: describe(z.object(timingFields), "Schedule"),
    steps: {
      fault: step({
        deadline: { start: "30s", help: "How long the fault lasts." },
        weight: { help: "Its share of the score, from 0 to 10. The default is 10." },
        probes: { help: "The checks that score it." },
      }),
      pause: step({ deadline: { start: "10s", isRequired: true, help: "How long it lasts." } }),
      check: step({
        abortWithStatusCheck: { help: "Its failure aborts the workflow." },
        statusCheck: { isRequired: true, isFolded: false, help: undefined },
        deadline: limit,
      }),
      group: step({ deadline: limit }, workflow.fields),
    },
    workflow,
    guard: without(describe(statusCheckSpec, "Guard"), "mode", "duration", "continueAfterFailure"),
  };
}

/** What is hit, then what happens to it and for how long, and last what narrows it. */
function inOrder({ fields }: GroupShape): GroupShape {
  const rank = ({ name, isRequired, when }: Field): number => {
    if (["selector", "mode", "value"].includes(name)) return 0;
    return isRequired ? 1 : when ? 2 : name === "duration" ? 3 : 4;
  };
  // With no duration, a fault would stay on until someone deleted it.
  const timed = fields.map((field) => (field.name === "duration" ? { ...field, isFolded: false, start: "1m" } : field));
  return { type: "group", fields: timed.toSorted((one, other) => rank(one) - rank(other)) };
}

function without({ fields }: GroupShape, ...names: string[]): GroupShape {
  return { type: "group", fields: fields.filter(({ name }) => !names.includes(name)) };
}
