// One vocabulary for logs, metrics, Events, annotations and commands. docs/troubleshooting.md explains each reason.

/** Why a pod is left alone. Nothing is wrong. */
export const skipReasons = [
  "NotAPod",
  "NotCreate",
  "Subresource",
  "ProtectedNamespace",
  "MirrorPod",
  "NamespaceNotEnabled",
  "NotRequested",
  "OptedOut",
  "NotSelected",
  "AlreadyInjected",
] as const;

/** Why a pod asked for a sidecar and does not get it. */
export const unmetReasons = [
  "UnknownName",
  "BrokenConfig",
  "BrokenTemplate",
  "MissingArgument",
  "RenderFailed",
  "Conflict",
  "HostNetwork",
  "PodSecurity",
  "InternalError",
] as const;

export type SkipReason = (typeof skipReasons)[number];
export type UnmetReason = (typeof unmetReasons)[number];

/** Why selection passes over a pod, a container or a whole namespace. */
export type PassOverReason =
  | "ProtectedNamespace"
  | "NamespaceNotEnabled"
  | "OutOfReach"
  | "NotFound"
  | "NotSelected"
  | "MirrorPod"
  | "MockPod"
  | "Terminating"
  | "Finished"
  | "NotRunning"
  | "NoContainer"
  | "NotPicked";

/** Why some of the traffic that a fault's `target` means is not hit. */
export const peerReasons = ["NoPeers", "PartialPeers", "ServiceEscapes"] as const;

/** Why an experiment has no targets, or fewer than it asks for. */
const selectionReasons = [
  "NoMatch",
  "PartialMatch",
  "NamespaceNotEnabled",
  "TooManyTargets",
  "UnknownSelector",
  "SelectorFailed",
  ...peerReasons,
] as const;

/** Why a fault could not be applied to a target, or recovered. */
const faultReasons = [
  "NoAgent",
  "NoContainer",
  "HostNetwork",
  "PodSecurity",
  "MissingFeature",
  "Conflict",
  "NotCovered",
  "BrokenMount",
  "NoRestart",
  "ApiRefused",
  "UnsuitableService",
  "MockFailed",
  "MockUnreachable",
  "SelectorChanged",
] as const;

/** Why a call to an agent failed. */
const agentReasons = ["AgentNotReady", "AgentUnreachable", "AgentRefused", "AgentOutdated", "NoControlCa"] as const;

/** What else can go wrong in an experiment's life. */
const lifecycleReasons = [
  "InvalidSpec",
  "TargetGone",
  "OutcomeUnknown",
  "RecoveryUnconfirmed",
  "NoHits",
  "LeftByChaosMesh",
  "InternalError",
] as const;

export const experimentReasons = [...selectionReasons, ...faultReasons, ...agentReasons, ...lifecycleReasons] as const;

export type ExperimentReason = (typeof experimentReasons)[number];

/** Why a Schedule's tick starts no run. docs/schedules.md explains each. */
export type TickReason = "Paused" | "StillRunning" | "Missed" | "Rescheduled" | "Ended" | "ApiRefused";

/** Why a workflow's Task fails. docs/workflow-tasks.md explains each. */
export type TaskReason =
  "TaskFailed" | "TaskImageMissing" | "TaskUnschedulable" | "TaskCannotStart" | "TaskLost" | "TaskOutputUnread";
