import { z } from "zod";
import { InputError } from "../api/errors.js";
import type { JsonObject } from "../api/json.js";
import { describeProblems, inspect, problemOf, type Checked, type Flaw } from "../api/schema.js";
import { describeFinding } from "../injection/common/finding.js";
import { placedIn, readYamlFile, type FileObject } from "../sources/documents.js";
import { YamlError } from "../yaml/error.js";
import { lineOf, repeatedKeys } from "../yaml/places.js";
import { isKrknScenario, readKrknScenario } from "./krkn.js";
import { plan, type MockPlan } from "./plan.js";

const barePlan = z.strictObject({ plan });
const experiment = z.object({ spec: z.object({ plan }) });

/** From a file that holds a ServiceHijack, a `plan` alone, or a krkn scenario. */
export function readPlanFile(file: string): MockPlan {
  const { value, tree } = objectWithPlan(file);
  const checked = planIn(value);
  const twice = repeatedKeys(tree).map((path) => ({ path, message: "is written twice; remove one" }));
  if (!checked.problems && twice.length === 0) return checked.value.plan;
  const lines = [...twice, ...(checked.problems ?? [])].map((flaw) =>
    describeFinding({ file, fileLine: lineOf(tree, flaw.path), message: describeProblems([problemOf(flaw)]) }),
  );
  throw new InputError(lines.join("\n"));
}

function objectWithPlan(file: string): FileObject {
  try {
    const objects = readYamlFile(file).documents.flatMap((document) => document.objects);
    const [first, second] = objects.filter(({ value }) => value.kind === undefined || value.kind === "ServiceHijack");
    if (second) throw new YamlError("a second plan begins here; give each a file of its own", second.tree.line);
    if (first) return first;
    throw new InputError(`${file} holds no plan; give a ServiceHijack, a file that begins with plan:, or a krkn file`);
  } catch (error) {
    throw placedIn(file, error);
  }
}

function planIn(value: JsonObject): Checked<{ plan: MockPlan }, Flaw> {
  if (value.kind === undefined) return isKrknScenario(value) ? readKrknScenario(value) : inspect(barePlan, value);
  const checked = inspect(experiment, value);
  return checked.problems ? checked : { value: checked.value.spec };
}
