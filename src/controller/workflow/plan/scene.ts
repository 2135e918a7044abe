// What a plan is made from, and what it asks for.
import type { KubeObject } from "../../../api/kubernetes.js";
import type { StepStatus, WorkflowReason } from "../../../api/stored/workflow.js";
import type { TaskResult } from "../task/branches.js";
import type { Node } from "./tree.js";

export interface Why {
  reason: WorkflowReason;
  message: string;
}

/** A create that has given no object: it was refused, or it may yet land. */
export type Attempt = { refusal: string } | "unsure";

export interface Scene {
  workflow: KubeObject;
  nodes: [Node, ...Node[]];
  /** One for each node. They may be ahead of the saved status, and after a crash, behind the children. */
  steps: StepStatus[];
  abort?: Why;
  /** In milliseconds since 1970. */
  now: number;
  maxDurationMs: number;
  /** Whether the workflow's namespace has. */
  isOptedIn: boolean;
  /** These three go by the child's name. */
  children: ReadonlyMap<string, KubeObject>;
  attempts: ReadonlyMap<string, Attempt>;
  taskResults: ReadonlyMap<string, TaskResult>;
  /** The children whose outcome the saved status may lack. */
  held: KubeObject[];
}

/** `isPlanned`: its time is over. Otherwise it is cut short, and proves nothing. */
export type EndOrder = { isPlanned: boolean };

export type Action =
  | { do: "create" | "pause" | "resume"; object: KubeObject }
  | ({ do: "end"; object: KubeObject } & EndOrder)
  | { do: "conclude"; object: KubeObject; node: Node; exitCode: number };

/** What a step inherits from those above it. */
export interface Inherited {
  now: number;
  /** The nearest above it, as a time. */
  deadline: number;
  /** Nothing more starts, and what runs is ended. */
  stop?: Why;
  /** A later step has a child already, so this one was over at `now`, and a crash lost only the record. */
  isOvertaken?: boolean;
  /** It lies beneath a Task that failed, and scores 0 whatever happens. */
  isForfeit?: boolean;
  /** It is a companion, and the steps beside it have ended. */
  isDismissed?: boolean;
}

export function isAborted({ stop }: Inherited): boolean {
  return stop !== undefined && stop.reason !== "DeadlineExceeded";
}
