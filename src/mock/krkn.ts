// krkn's file for a service hijacking scenario.
import { z } from "zod";
import { isObject, type Json } from "../api/json.js";
import { inspect, type Checked, type Flaw } from "../api/schema.js";
import { mimeType, planOf, seconds, stepFields, type MockPlan, type MockStep } from "./plan.js";

/** In the words of a ServiceHijack's spec. Only the plan is checked in full, since the mock needs no more. */
interface Scenario {
  serviceName?: string;
  serviceNamespace?: string;
  serviceTargetPort?: number | string;
  chaosDuration?: number;
  plan: MockPlan;
}

const krknFile = z.strictObject({
  service_name: z.string().optional(),
  service_namespace: z.string().optional(),
  service_target_port: z.union([z.int(), z.string()]).optional(),
  chaos_duration: seconds.optional(),
  // These two describe krkn's own mock.
  image: z.string().optional(),
  privileged: z.boolean().optional(),
  plan: planOf(z.strictObject({ ...stepFields, mime_type: mimeType })),
});

/** Whether it has a field that only krkn has, at its top or in a step. */
export function isKrknScenario(value: Json | undefined): boolean {
  if (Array.isArray(value)) return value.some(isKrknScenario);
  if (!isObject(value)) return false;
  const isKrkns = (key: string): boolean =>
    key === "mime_type" || (key !== "plan" && Object.hasOwn(krknFile.shape, key));
  return Object.entries(value).some(([key, part]) => isKrkns(key) || isKrknScenario(part));
}

/** The paths of flaws are in the file's own spelling. */
export function readKrknScenario(value: unknown): Checked<Scenario, Flaw> {
  const checked = inspect(krknFile, value);
  if (checked.problems) return checked;
  const file = checked.value;
  const plan = file.plan.map(({ resource, steps }) => ({
    resource,
    steps: Object.fromEntries(Object.entries(steps).map(([method, list]) => [method, list.map(respelt)])),
  }));
  return {
    value: {
      serviceName: file.service_name,
      serviceNamespace: file.service_namespace,
      serviceTargetPort: file.service_target_port,
      chaosDuration: file.chaos_duration,
      plan,
    },
  };
}

function respelt({ mime_type, ...step }: MockStep & { mime_type?: string }): MockStep {
  return { ...step, mimeType: mime_type };
}
