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
