// The fields of Kubernetes objects that Pillion reads. Objects stay plain JSON, so all other fields pass through.

export type StringMap = Record<string, string>;

export interface ObjectMeta {
  name?: string;
  generateName?: string;
  namespace?: string;
  uid?: string;
  resourceVersion?: string;
  creationTimestamp?: string;
  deletionTimestamp?: string;
  generation?: number;
  finalizers?: string[];
  labels?: StringMap;
  annotations?: StringMap;
  ownerReferences?: { apiVersion: string; kind: string; name: string; uid: string; controller?: boolean }[];
}

export interface KubeObject {
  apiVersion?: string;
  kind?: string;
  metadata?: ObjectMeta;
}

export type Namespace = KubeObject;

export interface ConfigMap extends KubeObject {
  data?: StringMap;
}

export interface Secret extends KubeObject {
  /** In base64. */
  data?: StringMap;
}

export interface ServicePort {
  name?: string;
  port: number;
  targetPort?: number | string;
  protocol?: string;
}

export interface Service extends KubeObject {
  spec?: {
    type?: string;
    clusterIP?: string;
    clusterIPs?: string[];
    externalTrafficPolicy?: string;
    internalTrafficPolicy?: string;
    selector?: StringMap;
    ports?: ServicePort[];
    externalIPs?: string[];
  };
  status?: { loadBalancer?: { ingress?: { ip?: string }[] } };
}

export interface Endpoint {
  /** Only the first is used. */
  addresses: string[];
  conditions?: { ready?: boolean };
  targetRef?: { kind?: string; namespace?: string; name?: string };
}

export interface EndpointSlice extends KubeObject {
  endpoints?: Endpoint[] | null;
}

export interface WebhookConfiguration extends KubeObject {
  webhooks?: { name: string; clientConfig: { caBundle?: string; service?: { namespace: string; name: string } } }[];
}

export interface EnvVar {
  name: string;
  value?: string;
  valueFrom?: {
    fieldRef?: { fieldPath: string };
    resourceFieldRef?: { resource: string };
    configMapKeyRef?: { name?: string; key: string };
    secretKeyRef?: { name?: string; key: string };
  };
}

export interface EnvFromSource {
  configMapRef?: { name?: string };
  secretRef?: { name?: string };
}

export interface VolumeMount {
  name: string;
  mountPath: string;
  subPath?: string;
  subPathExpr?: string;
  readOnly?: boolean;
  mountPropagation?: string;
}

export interface Handler {
  exec?: { command?: string[] };
  httpGet?: { host?: string; port: number | string };
  tcpSocket?: { host?: string; port: number | string };
  sleep?: { seconds: number };
  grpc?: { port: number };
  successThreshold?: number;
}

interface SecurityContext {
  privileged?: boolean;
  allowPrivilegeEscalation?: boolean;
  runAsUser?: number;
  runAsGroup?: number;
  runAsNonRoot?: boolean;
  procMount?: string;
  capabilities?: { add?: string[]; drop?: string[] };
  seccompProfile?: { type: string };
  appArmorProfile?: { type: string };
  seLinuxOptions?: { type?: string; user?: string; role?: string };
  windowsOptions?: { hostProcess?: boolean };
}

type Quantities = Record<string, string | number>;

export interface Container {
  name: string;
  image?: string;
  imagePullPolicy?: string;
  command?: string[];
  args?: string[];
  env?: EnvVar[];
  envFrom?: EnvFromSource[];
  ports?: { name?: string; containerPort: number; hostPort?: number; hostIP?: string; protocol?: string }[];
  workingDir?: string;
  volumeMounts?: VolumeMount[];
  volumeDevices?: { name: string; devicePath?: string }[];
  resources?: { requests?: Quantities; limits?: Quantities };
  securityContext?: SecurityContext;
  restartPolicy?: string;
  lifecycle?: { postStart?: Handler; preStop?: Handler };
  startupProbe?: Handler;
  livenessProbe?: Handler;
  readinessProbe?: Handler;
}

interface ProjectedFiles {
  defaultMode?: number;
  items?: { path: string; mode?: number }[];
}

export interface Volume {
  name: string;
  emptyDir?: { medium?: string };
  hostPath?: { path: string };
  persistentVolumeClaim?: { claimName: string };
  ephemeral?: object;
  configMap?: ProjectedFiles & { name?: string };
  secret?: ProjectedFiles & { secretName?: string };
  projected?: ProjectedFiles;
  downwardAPI?: ProjectedFiles;
}

export interface HostAlias {
  ip: string;
  hostnames?: string[];
}

export interface PodSpec {
  containers?: Container[];
  initContainers?: Container[];
  ephemeralContainers?: Container[];
  volumes?: Volume[];
  hostAliases?: HostAlias[];
  imagePullSecrets?: { name?: string }[];
  shareProcessNamespace?: boolean;
  hostNetwork?: boolean;
  hostPID?: boolean;
  hostUsers?: boolean;
  os?: { name?: string };
  resources?: Container["resources"];
  nodeName?: string;
  nodeSelector?: StringMap;
  restartPolicy?: string;
  terminationGracePeriodSeconds?: number;
  securityContext?: SecurityContext;
}

export interface ContainerStatus {
  name: string;
  /** `runtime://id` */
  containerID?: string;
  restartCount?: number;
  state?: {
    running?: { startedAt?: string };
    waiting?: { reason?: string; message?: string };
    terminated?: { reason?: string; message?: string; exitCode?: number; finishedAt?: string };
  };
}

export interface Pod extends KubeObject {
  spec?: PodSpec;
  status?: {
    phase?: string;
    reason?: string;
    message?: string;
    podIP?: string;
    podIPs?: { ip: string }[];
    conditions?: { type: string; status: string; reason?: string; message?: string }[];
    containerStatuses?: ContainerStatus[];
    initContainerStatuses?: ContainerStatus[];
    ephemeralContainerStatuses?: ContainerStatus[];
  };
}
