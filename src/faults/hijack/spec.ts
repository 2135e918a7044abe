import { z } from "zod";
import { parseDuration } from "../../api/duration.js";
import { unsupported, type Flaw } from "../../api/schema.js";
import { durationMsOf, plan, planText, seconds } from "../../mock/plan.js";
import { serviceFields } from "../../selection/common/spec.js";
import { commonFields } from "../common/spec.js";

/** The plan reaches the mock in an annotation, and a pod's annotations may take 256 KiB in all. */
const largestPlanKiB = 200;

const portName = z.string().regex(/^[a-z0-9-]{1,63}$/, "is not a port; write its number or its name");

export const serviceHijackSpec = z
  .strictObject({
    ...serviceFields,
    serviceTargetPort: z
      .union([z.int().min(1).max(65535), portName], { error: "must be a port's number or name" })
      .optional()
      .describe("The port's targetPort, or else its name or number. A Service with one port needs none."),
    plan: plan
      .refine((value) => Buffer.byteLength(planText(value)) <= largestPlanKiB * 1024, {
        error: `is larger than ${largestPlanKiB} KiB; shorten its payloads`,
      })
      .describe("What the mock answers to each resource and method, as time passes."),
    chaosDuration: seconds.optional().describe("The same as duration, in seconds."),
    image: unsupported("the mock is always Pillion's own; remove it"),
    ...commonFields,
  })
  .refine(({ duration, chaosDuration }) => duration === undefined || chaosDuration === undefined, {
    path: ["chaosDuration"],
    error: "says the same as duration; keep one of them",
  })
  .overwrite(({ chaosDuration, ...spec }) =>
    chaosDuration === undefined ? spec : { ...spec, duration: `${chaosDuration.toFixed(3)}s` },
  );

export type HijackSpec = z.infer<typeof serviceHijackSpec>;

/** For each method, the first step that the experiment is too short for. */
export function stepsOutOfTime({ plan, duration }: HijackSpec): Flaw[] {
  const endMs = duration === undefined ? Infinity : parseDuration(duration);
  const message = "would begin after the experiment is over; lengthen the experiment, or shorten the steps before it";
  return plan.flatMap(({ steps }, entry) =>
    Object.entries(steps).flatMap(([method, list]) => {
      let elapsedMs = 0;
      const last = list.slice(0, -1).findIndex((step) => (elapsedMs += durationMsOf(step)) >= endMs);
      return last < 0 ? [] : { path: ["plan", entry, "steps", method, last + 1], message };
    }),
  );
}
