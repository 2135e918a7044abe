import type { z } from "zod";
import type { StatusProblem } from "../../api/stored/experiment.js";
import type { AgentSettings } from "../../api/pod/attached.js";
import type { KubeObject, Pod, Service } from "../../api/kubernetes.js";
import type { Flaw, Problem } from "../../api/schema.js";
import type { KubeClient } from "../../kube/client.js";
import type { Count } from "../../mock/count.js";
import type { Agents } from "../../rpc/caller.js";
import type { Peers } from "../../selection/peers.js";
import type { Selectors } from "../../selection/selectors.js";
import { reachOf, type Aim, type SelectionSpec, type ServiceAim } from "../../selection/common/spec.js";
import type { ServiceTarget, Target, TargetType } from "../../selection/common/target.js";

export type ExperimentSpec = Aim & { duration?: string };

type TargetOf<Spec> = Spec extends ServiceAim ? ServiceTarget : Target;
type HolderOf<Spec> = Spec extends ServiceAim ? Service : Pod;

/** How a fault ends, which tells the controller how to drive it. */
export type Ending =
  /** It is over once it is done, and is done at most once to a target. */
  | "once"
  /** The agent ends it when its lease runs out, so it is applied again and again. */
  | "lease"
  /** It is an edit to an object, which holds until `recover` undoes it. */
  | "restore";

/** One experiment's fault. */
export interface FaultOrder<Spec> {
  /** `Kind/namespace/name/uid` of the experiment. */
  id: string;
  spec: Spec;
  /** Until the experiment's end. */
  remainingMs: number;
  leaseMs: number;
  /** Where the kind's `peers` gives a selection. It is the same object until they change. */
  peers?: Peers;
}

/** All that a fault may act through. */
export interface Tools {
  kube: Pick<KubeClient, "get" | "find" | "create" | "patch" | "delete">;
  agents: Agents;
  /** What pod-failure runs in place of the application. */
  idleImage?: string;
  /** For ServiceHijack. Absent outside the cluster, where a mock can only be removed. */
  mocks?: { image: string; ask(mock: Pod): Promise<Count> };
  /** For an agent to attach. Absent: none is. */
  agentSettings?(): Promise<AgentSettings>;
}

export interface Outcome {
  /** So far in this epoch. Absent: not known, or not counted on this target. */
  hits?: number;
  /** Changes when the count starts again from zero, as it does in a restarted sidecar. */
  epoch?: string;
  /** What the fault cannot reach, in sentences for a person. */
  warnings?: string[];
  /** `apply` has done something that needs `recover`, and yet the fault is not in force. */
  isPending?: boolean;
  /** What is wrong, where an `Obstacle` cannot say so because something was done. */
  problem?: StatusProblem;
  /** When to apply again an edit that has to be looked after. */
  againInMs?: number;
}

/** A kind of experiment. `apply` and `recover` throw an `Obstacle` where they know why, and that nothing was done. */
export interface FaultKind<Spec extends ExperimentSpec = ExperimentSpec> {
  kind: string;
  /** The resource's name in paths and roles. */
  plural: string;
  spec: z.ZodType<Spec>;
  /** What passes the schema and may still be a mistake. Admission and lint warn of it. */
  doubts?(spec: Spec): Flaw[];
  /** Its spec names a Service. This is known even where a spec is missing or cannot be read. */
  actsOnServices?: true;
  targets(spec: Spec): TargetType;
  /** The spec's `target`: pods at the other end of the fault. When they change, it is applied again. */
  peers?(spec: Spec): SelectionSpec | undefined;
  ending(spec: Spec): Ending;
  /** Whether a one-shot that is sent again is sure to do nothing, so that a lost answer may be asked for again. */
  isRepeatable?(spec: Spec): boolean;
  /** Throws the `Obstacle` that `apply` would, as far as the target alone tells. It makes no call. */
  check?(spec: Spec, target: TargetOf<Spec>): void;
  /** Applying the same id again renews the fault. It never stacks. */
  apply(order: FaultOrder<Spec>, target: TargetOf<Spec>, tools: Tools): Promise<Outcome>;
  /** It gets no spec, and finding nothing to undo is no failure. A kind of one-shots alone has none. */
  recover?(order: Pick<FaultOrder<Spec>, "id">, target: TargetOf<Spec>, tools: Tools): Promise<Outcome>;
  /** The ids of the faults that are written on an object, by which one whose experiment has vanished is found. */
  idsOn?(object: HolderOf<Spec>): string[];
}

/** Infers the type of `spec` for the functions beside it. */
export function defineFault<Spec extends ExperimentSpec>(kind: FaultKind<Spec>): FaultKind {
  return kind;
}

/** The namespaces of an experiment's targets and of its peers. */
export function wholeReachOf(kind: FaultKind, spec: ExperimentSpec, namespace: string): string[] {
  const peers = kind.peers?.(spec);
  return [...new Set([...reachOf(spec, namespace), ...(peers ? reachOf(peers, namespace) : [])])];
}

/** What the selectors of its targets and of its peers have against a spec of `object`. */
export async function selectorProblemsOf(
  kind: FaultKind,
  spec: ExperimentSpec,
  object: KubeObject,
  selectors: Pick<Selectors, "validate">,
): Promise<Problem[]> {
  const peers = kind.peers?.(spec);
  const [own, ofPeers = []] = await Promise.all([
    selectors.validate(spec, kind.targets(spec), object),
    peers && selectors.validate(peers, "pod", object),
  ]);
  return [
    ...own,
    ...ofPeers.map(({ field, message }) => ({ field: field.replace(/^spec\b/, "spec.target"), message })),
  ];
}
