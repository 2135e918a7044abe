// Names that users rely on. None of them may change or lose its meaning.

const chaosMesh = "admission-webhook.chaos-mesh.org";

/** The API group of experiments. */
export const chaosGroup = "chaos-mesh.org";
export const chaosVersion = "v1alpha1";
export const chaosApiVersion = `${chaosGroup}/${chaosVersion}`;

/** Holds an object until its faults are recovered. */
export const finalizer = "pillion.dev/recover";

/** Holds a child until the status of the Schedule or Workflow that made it has a record of it. */
export const recordFinalizer = "pillion.dev/record";

/** On a Schedule's run, as in Chaos Mesh. Its value is the Schedule's name. */
export const scheduleLabel = "managed-by";

export const namespaceLabel = { key: "admission-webhook", value: "enabled" } as const;

/** On a mock's pod, and the whole selector of the Service that it stands in for. Its value is the pod's name. */
export const mockLabel = "pillion.dev/mock";

/** On the pod of a workflow's Task. Its value is the workflow's UID. */
export const taskLabel = "pillion.dev/task";

/** On a Workflow that `pillion run` has made. Its value is the name in the file. */
export const runOfLabel = "pillion.dev/run-of";

/** On each object that a workflow makes. */
export const workflowLabel = {
  /** As in Chaos Mesh. It is left out where the name is too long for a label. */
  name: "chaos-mesh.org/workflow",
  uid: "pillion.dev/workflow-uid",
  /** The step's `id`. */
  step: "pillion.dev/step",
} as const;

export const annotation = {
  /** On a pod: the comma list of configs and templates it asks for, or `none`. */
  request: `${chaosMesh}/request`,
  /** On a namespace, followed by a pod's name: that pod's request. */
  requestPrefix: `${chaosMesh}/request-`,
  /** On a namespace: the request of every other pod. */
  initRequest: `${chaosMesh}/init-request`,
  /** On a pod, followed by an argument's name: its value. */
  argumentPrefix: "args.pillion.dev/",
  /** Set to `injected` on an injected pod. */
  status: `${chaosMesh}/status`,
  /** On an injected pod: a JSON list of `InjectionRecord`. */
  injected: "pillion.dev/injected",
  /** On an injected pod: a JSON list of `AgentRecord`. */
  agents: "pillion.dev/agents",
  /** kubectl's own: the container that `logs` and `exec` go to. */
  defaultContainer: "kubectl.kubernetes.io/default-container",
  /** On a pod whose request could not be met: `Reason: message`. */
  notInjected: "pillion.dev/not-injected",
  /** On a pod under pod-failure: a JSON map from each container to the image that it had. */
  originalImages: "pillion.dev/original-images",
  /** On a pod under pod-failure: the `ids` of the experiments that hold it and the idle `image`, in JSON. */
  podFailure: "pillion.dev/pod-failure",
  /** On a Service that a ServiceHijack holds: the experiment's `id` and how far it has come, in JSON. */
  hijack: "pillion.dev/hijack",
  /** On a Service that leads to a mock: the selector that it had, as `key=value,key=value`. */
  originalSelector: "pillion.dev/original-selector",
  /** On a mock's pod: its plan, in JSON. */
  mockPlan: "pillion.dev/plan",
  /** On a mock's pod: the time at which its plan began. */
  mockStart: "pillion.dev/start-time",
  /** On an experiment: `true` recovers its faults for as long as it stays. */
  pause: "experiment.chaos-mesh.org/pause",
  /** On an experiment, a StatusCheck, a Schedule or a Workflow: `true` ends it early, and keeps its status. */
  end: "pillion.dev/end",
  /** Beside `end`, on a workflow's child: `true` says that its time was over, and that it was not cut short. */
  endedOnTime: "pillion.dev/ended-on-time",
  /** On a child that is paused because its parent is: the parent's kind. */
  pausedBy: "pillion.dev/paused-by",
  /** On a Schedule: the time at which it ends. No run's duration reaches past it. */
  until: "pillion.dev/until",
  /** On a Schedule's run: the time for which it was scheduled. */
  tick: "pillion.dev/tick",
  /** On a Workflow: `true` aborts it. */
  abort: "workflow.chaos-mesh.org/abort",
} as const;

/** The annotations that take faults off when they are `true`. */
export const switches = ["pause", "end", "abort"] as const;

/** Variables that injection gives to a container that runs one of Pillion's agents. */
export const agentVariable = {
  podUid: "PILLION_POD_UID",
  podIp: "PILLION_POD_IP",
  /** The same as the pod's address only on the host's network. The `agent` template sets it itself. */
  hostIp: "PILLION_HOST_IP",
  gracePeriodSeconds: "PILLION_GRACE_PERIOD_SECONDS",
  controlCa: "PILLION_CONTROL_CA",
} as const;

export const defaults = {
  namespace: "pillion-system",
  templateLabels: "app.kubernetes.io/component=template",
  configLabels: "app.kubernetes.io/component=webhook",
  agentPort: 65534,
  /** Of `pillion agent`, which may run beside a chaosfs. */
  trafficAgentPort: 65533,
  /** For pod-failure. It holds no other program, so a container's own `command` cannot run in it. */
  idleImage: "registry.k8s.io/pause:3.10",
} as const;

/** The objects of an install. */
export const installed = {
  /** The Service, the Deployment, the ServiceAccount and their roles. */
  webhook: "pillion-webhook",
  /** The mutating and the validating webhook configuration. */
  configuration: "pillion",
  servingSecret: "pillion-webhook-tls",
  controlSecret: "pillion-control-ca",
  /** The controller's Service, Deployment, ServiceAccount, roles, Lease, webhook configuration and admission policy. */
  controller: "pillion-controller",
  controllerSecret: "pillion-controller-tls",
  /** The ClusterRole that may attach an agent to a running pod, and its binding to the controller. */
  attachRole: "pillion-attach",
  /** The ClusterRole that may read what a Task has printed, and its binding to the controller. */
  taskLogsRole: "pillion-task-logs",
  /** The ConfigMap that tells `pillion fault` what to attach, and the Role that lets everyone read it. */
  agentSettings: "pillion-agent-settings",
  /** The Job with which the chart runs `pillion purge`, its ServiceAccount and its role. */
  purge: "pillion-purge",
  /** ClusterRoles for people. */
  authorRole: "pillion-author",
  viewerRole: "pillion-viewer",
} as const;
