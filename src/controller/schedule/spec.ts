import { z } from "zod";
import { InputError } from "../../api/errors.js";
import { own } from "../../api/json.js";
import { faultKinds } from "../../faults/index.js";
import { embeddedFields, fieldOfKind, typeAmong } from "../common/embedded.js";
import { ticksOf } from "./cron.js";
import { zoneNamed } from "./zone.js";

/** A line that lists every value of every field is half as long. */
const longestLine = 1000;

export const timingFields = {
  schedule: z
    .string()
    .min(1)
    .max(longestLine)
    .describe("A cron line of five fields, or six with the second first; or @hourly, @daily, @every 90s and the like."),
  timeZone: z.string().optional().describe("The zone of the cron line, such as Europe/Paris. Without it, UTC."),
  concurrencyPolicy: z
    .enum(["Forbid", "Allow", ""], { error: "must be Forbid or Allow" })
    .optional()
    .describe("Forbid, the default, makes a tick wait until the last run has finished. Allow lets runs overlap."),
  startingDeadlineSeconds: z
    .int()
    .min(0)
    .optional()
    .describe("A tick that cannot start within this time is skipped. Without it, or with 0, it waits until the next."),
  historyLimit: z
    .int()
    .min(1)
    .default(3)
    .describe("How many runs are kept, those under way included. None is deleted before it has finished. Default: 3."),
};

export type Timing = z.infer<z.ZodObject<typeof timingFields>>;

/** The spec of its runs is in the field that `fieldOfKind(type)` names. */
export type ScheduleSpec = Timing & { type: string };

/** All that the controller needs of a stored spec. The runs' own spec is checked again as each is made. */
export const storedSpec = z.looseObject({ ...timingFields, type: z.string() }).superRefine(checkLine);

/** The spec of a Schedule that can run any fault, and the kinds in `others`. */
export function scheduleSpecWith(others: Record<string, z.ZodType>): z.ZodType<ScheduleSpec> {
  const kinds = [...faultKinds.map(({ kind }) => kind), ...Object.keys(others)];
  const otherFields = Object.entries(others).map(([kind, spec]) => {
    return [fieldOfKind(kind), spec.optional().describe(`The spec of a ${kind}.`)] as const;
  });
  return z
    .strictObject({
      ...timingFields,
      type: typeAmong(kinds).describe("The kind of object that each tick makes."),
      ...embeddedFields,
      ...Object.fromEntries(otherFields),
    })
    .superRefine(checkLine)
    .superRefine((spec, context) => {
      for (const kind of kinds) {
        const field = fieldOfKind(kind);
        const isSet = own<unknown>(spec, field) !== undefined;
        if (isSet === (kind === spec.type)) continue;
        const message = isSet
          ? `has no effect, since type is ${spec.type}; remove it`
          : `is required, since type is ${kind}; set it to the spec of each run`;
        context.addIssue({ code: "custom", path: [field], message });
      }
    });
}

/** For a workflow's Schedule step. */
export const faultScheduleSpec = scheduleSpecWith({});

function checkLine(line: Timing, context: z.RefinementCtx): void {
  const passes = (field: string, test: () => unknown): boolean => {
    try {
      test();
      return true;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      context.addIssue({ code: "custom", path: [field], message: error.message });
      return false;
    }
  };
  if (line.schedule === "" || line.schedule.length > longestLine) return;
  const hasZone = passes("timeZone", () => zoneNamed(line.timeZone || "UTC"));
  passes("schedule", () => ticksOf(hasZone ? line : { schedule: line.schedule }, 0));
}
