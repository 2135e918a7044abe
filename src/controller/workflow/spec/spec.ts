import { z } from "zod";
import { endlessFlaws } from "./endings.js";
import { expressionFlaws } from "./expression-flaws.js";
import { cycleFlaws, mostSteps, nameFlaws, sizeFlaws } from "./graph.js";
import { roomFlaws } from "./room.js";
import { templateSpec } from "./template.js";

/** Each runs only if those before it found nothing. */
const stages = [expressionFlaws, nameFlaws, cycleFlaws, sizeFlaws, roomFlaws, endlessFlaws];

export const workflowSpec = z
  .strictObject({
    entry: z.string().describe("The name of the template to run."),
    templates: z.array(templateSpec).min(1).max(mostSteps).describe("The steps, which name each other."),
  })
  .superRefine((spec, context) => {
    for (const stage of stages) {
      if (context.issues.length > 0) return;
      for (const flaw of stage(spec)) context.addIssue({ code: "custom", ...flaw });
    }
  });

export type WorkflowSpec = z.output<typeof workflowSpec>;
