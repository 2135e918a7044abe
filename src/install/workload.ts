import { installed } from "../api/names.js";
import { metadataIn, labels, type InstallSettings } from "./settings.js";

const port = { name: "https", containerPort: 8443 };
const certFolder = "/etc/pillion/tls";
/** The image's own user is root, which the sidecar needs in order to mount. */
const nonRoot = 65532;

export function service({ namespace }: InstallSettings): object {
  const spec = { selector: labels, ports: [{ name: port.name, port: 443, targetPort: port.name }] };
  return { apiVersion: "v1", kind: "Service", metadata: metadataIn(namespace), spec };
}

export function disruptionBudget({ namespace }: InstallSettings): object {
  // Neither a single replica nor a broken one may hold up the draining of a node.
  const spec = { selector: { matchLabels: labels }, maxUnavailable: 1, unhealthyPodEvictionPolicy: "AlwaysAllow" };
  return { apiVersion: "policy/v1", kind: "PodDisruptionBudget", metadata: metadataIn(namespace), spec };
}

export function deployment(settings: InstallSettings): object {
  const spec = {
    replicas: settings.replicas,
    selector: { matchLabels: labels },
    strategy: { type: "RollingUpdate", rollingUpdate: { maxUnavailable: 0, maxSurge: 1 } },
    template: { metadata: { labels }, spec: podSpec(settings) },
  };
  return { apiVersion: "apps/v1", kind: "Deployment", metadata: metadataIn(settings.namespace), spec };
}

function podSpec(settings: InstallSettings): object {
  const { certSecret } = settings;
  return {
    serviceAccountName: installed.webhook,
    // The links of our own Service would be variables that begin with PILLION_.
    enableServiceLinks: false,
    nodeSelector: { "kubernetes.io/os": "linux" },
    topologySpreadConstraints: [
      {
        topologyKey: "kubernetes.io/hostname",
        maxSkew: 1,
        whenUnsatisfiable: "ScheduleAnyway",
        labelSelector: { matchLabels: labels },
        // Pods that a rollout is about to remove do not count.
        matchLabelKeys: ["pod-template-hash"],
      },
    ],
    securityContext: {
      runAsNonRoot: true,
      runAsUser: nonRoot,
      runAsGroup: nonRoot,
      seccompProfile: { type: "RuntimeDefault" },
    },
    containers: [container(settings)],
    ...(certSecret && { volumes: [{ name: "tls", secret: { secretName: certSecret } }] }),
  };
}

function container({ namespace, image, onError, certSecret }: InstallSettings): object {
  const args = [...(onError ? [`--on-error=${onError}`] : []), ...(certSecret ? [`--cert-dir=${certFolder}`] : [])];
  return {
    name: "webhook",
    image,
    imagePullPolicy: "IfNotPresent",
    command: ["pillion", "webhook"],
    ...(args.length > 0 && { args }),
    env: [
      { name: "TEMPLATE_NAMESPACE", value: namespace },
      { name: "PILLION_IMAGE", value: image },
    ],
    ports: [port],
    // The port opens once there is a certificate, which may have to wait for the API server.
    startupProbe: probe("/healthz", { periodSeconds: 1, failureThreshold: 300 }),
    readinessProbe: probe("/readyz", { periodSeconds: 2, failureThreshold: 3 }),
    livenessProbe: probe("/healthz", { periodSeconds: 10, failureThreshold: 6 }),
    // No CPU limit: throttling would delay every pod that waits for admission.
    resources: { requests: { cpu: "100m", memory: "128Mi" }, limits: { memory: "512Mi" } },
    securityContext: { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: { drop: ["ALL"] } },
    terminationMessagePolicy: "FallbackToLogsOnError",
    ...(certSecret && { volumeMounts: [{ name: "tls", mountPath: certFolder, readOnly: true }] }),
  };
}

function probe(path: string, timing: { periodSeconds: number; failureThreshold: number }): object {
  return { httpGet: { scheme: "HTTPS", port: port.name, path }, timeoutSeconds: 5, ...timing };
}
