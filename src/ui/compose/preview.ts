// All that can be said of a form with no cluster.
import { InputError } from "../../api/errors.js";
import { defaultLimits, type Limits } from "../../api/limits.js";
import { flawsOf } from "../../controller/lint.js";
import { nextTicks, ticksOf, zoneOfLine } from "../../controller/schedule/cron.js";
import { writeDocument } from "../../yaml/write.js";
import { textOf } from "../form/draft.js";
import type { Form } from "../form/form.js";
import type { FormShapes } from "../form/shape.js";
import { compose, type Composed } from "./object.js";
import type { FormProblem } from "./values.js";

export interface Preview {
  yaml: string;
  problems: FormProblem[];
  faults: Composed["faults"];
  /** Of a Schedule whose line can be read. */
  runs?: { zone: string; times: string[] };
}

const runsShown = 5;
const noLimits: Limits = { maxDurationMs: Infinity, maxTargets: Infinity };

export function preview(form: Form, shapes: FormShapes, now: number): Preview {
  const { object, reader, faults } = compose(form, shapes);
  const { errors, doubts = [] } = flawsOf(object, noLimits);
  // The controller may have been given higher limits, so it is left to refuse.
  const excesses = errors.length > 0 ? [] : flawsOf(object, defaultLimits).errors;
  const linted = [
    ...errors.map((flaw) => reader.locate("error", flaw)),
    ...[...excesses, ...doubts].map((flaw) => reader.locate("warning", flaw)),
  ];
  // What could not be read is missing from the object, and lint would only say so.
  const refused = new Set(reader.problems.map(({ place }) => place));
  const problems = [...reader.problems, ...linted.filter(({ place }) => !refused.has(place))];
  return {
    yaml: writeDocument(object),
    problems,
    faults,
    runs: form.making === "schedule" ? runsOf(form, now) : undefined,
  };
}

function runsOf({ timing }: Form, now: number): Preview["runs"] {
  const line = { schedule: textOf(timing.schedule), timeZone: textOf(timing.timeZone) };
  try {
    const ticks = nextTicks(ticksOf(line, now), now, runsShown);
    return { zone: zoneOfLine(line).name, times: ticks.map((tick) => new Date(tick).toISOString()) };
  } catch (error) {
    // Lint says why.
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
