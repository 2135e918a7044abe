// The fields that hold a fault's spec inside a Schedule or a workflow's template, such as `ioChaos`.
import { z } from "zod";
import { own } from "../../api/json.js";
import { unsupported } from "../../api/schema.js";
import { faultKinds } from "../../faults/index.js";
import type { ExperimentSpec, FaultKind } from "../../faults/common/kind.js";

/** Chaos Mesh's kinds that Pillion does not carry out. */
const absentKinds = [
  "AWSChaos",
  "AzureChaos",
  "BlockChaos",
  "DNSChaos",
  "GCPChaos",
  "JVMChaos",
  "KernelChaos",
  "PhysicalMachineChaos",
  "StressChaos",
  "TimeChaos",
];

/** `IOChaos` gives `ioChaos`, as in Chaos Mesh. */
export function fieldOfKind(kind: string): string {
  if (kind === "PhysicalMachineChaos") return "physicalmachineChaos";
  return kind.replace(/^[A-Z]+?(?=[A-Z][a-z]|[a-z])/, (start) => start.toLowerCase());
}

export function faultKindOf(type: unknown): FaultKind | undefined {
  return faultKinds.find(({ kind }) => kind === type);
}

/** A field that names one of `types`, and says so where it names a kind that only Chaos Mesh has. */
export function typeAmong(types: string[]): z.ZodEnum<Record<string, string>> {
  return z.enum(types, {
    error: ({ input }) =>
      typeof input === "string" && absentKinds.includes(input)
        ? `is not supported: Pillion has no ${input}; use one of ${types.join(", ")}`
        : undefined,
  });
}

/** To spread into a schema's shape. */
export const embeddedFields: Record<string, z.ZodOptional> = Object.fromEntries([
  ...faultKinds.map(({ kind, spec }) => [fieldOfKind(kind), spec.optional().describe(`The spec of a ${kind}.`)]),
  ...absentKinds.map((kind) => [fieldOfKind(kind), unsupported(`Pillion has no ${kind}; choose another kind`)]),
] as [string, z.ZodOptional][]);

/** The fault that a checked `holder` has for `type`, and the field that it is in. */
export function embeddedIn(
  holder: object,
  type: string,
): { field: string; fault: FaultKind; spec: ExperimentSpec } | undefined {
  const [field, fault] = [fieldOfKind(type), faultKindOf(type)];
  const spec = own(holder as Record<string, ExperimentSpec | undefined>, field);
  return fault && spec && { field, fault, spec };
}
