// What a kind tells the CRDs, the roles, admission and lint about itself.
import type { z } from "zod";
import type { Flaw } from "../../api/schema.js";
import type { ExperimentSpec, FaultKind } from "../../faults/common/kind.js";

/** Of `kubectl get`. With a priority, it needs `-o wide`. */
export interface Column {
  name: string;
  type: "string" | "integer" | "number" | "date";
  jsonPath: string;
  priority?: 1;
}

/** Something that an author must be allowed to do, in the words of a SubjectAccessReview. */
export interface Right {
  verb: string;
  group: string;
  resource: string;
  subresource?: string;
  namespace: string;
  name?: string;
}

/** An experiment that an object is, or will make. */
export interface HeldExperiment {
  /** Of its spec, from the object's spec. */
  path: PropertyKey[];
  fault: FaultKind;
  spec: ExperimentSpec;
  /** The workflow's template that it is in. */
  step?: string;
}

export interface CustomResource<Spec = unknown> {
  kind: string;
  plural: string;
  scope: "Namespaced" | "Cluster";
  description: string;
  spec: { schema: z.ZodType<Spec>; columns: Column[]; isMutable: boolean };
  /** Absent: it has none. */
  status?: { description: string; columns: Column[] };
  experiments(spec: Spec): HeldExperiment[];
  /** All that the controller will do for an object in this namespace, which its author must be allowed too. */
  needs(spec: Spec, namespace: string): Right[];
  /** The fields, besides its experiments' durations, that would keep a fault on for longer than `mostMs`. */
  overlong?(spec: Spec, mostMs: number): PropertyKey[][];
  /** Where its name must leave room for its children's. */
  longestName?(spec: Spec): number;
  /** What may be a mistake, besides in its experiments. Paths start at the spec. */
  doubts?(spec: Spec): Flaw[];
}
