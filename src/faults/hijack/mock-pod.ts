// The pod that stands in for a Service's own. The admission policy lets the controller create no other.
import { createHash } from "node:crypto";
import type { Pod, Service } from "../../api/kubernetes.js";
import { annotation, mockLabel } from "../../api/names.js";
import { planText, type MockPlan } from "../../mock/plan.js";
import type { MockPort } from "./port.js";

export const mockFolder = "/etc/pillion/mock";
const nonRoot = 65532;

/** The count is told at a path that no client of the Service comes upon, and no other pod at that address knows. */
export const mockCommand = [
  ...["pillion", "mock", `--plan=${mockFolder}/plan`, `--start-file=${mockFolder}/start`],
  ...["--listen=:$(PORT)", "--hits-path=/$(POD_UID)", "--shutdown-delay=2s"],
];

/** Meshes would add containers, and a proxy that demands certificates of the controller. */
export const fixedMockLabels = { "app.kubernetes.io/managed-by": "pillion", "sidecar.istio.io/inject": "false" };

/** Restricted Pod Security allows it, and it holds within the pod alone. */
export const lowPorts = { name: "net.ipv4.ip_unprivileged_port_start", value: "0" };

/** As random as the two UIDs in it, and yet a recovery can work it out. It is the value of the mock's label too. */
export function mockNameOf(id: string, serviceUid: string): string {
  return `pillion-mock-${createHash("sha256").update(`${id} ${serviceUid}`).digest("hex").slice(0, 16)}`;
}

export interface MockOrder {
  name: string;
  image: string;
  service: Service;
  port: MockPort;
  plan: MockPlan;
  startTime?: string;
}

export function mockPod(order: MockOrder): object {
  const { name, service, port, plan, startTime } = order;
  const fileOf = (path: string, key: string): object => ({
    path,
    fieldRef: { fieldPath: `metadata.annotations['${key}']` },
  });
  const metadata = {
    name,
    labels: { [mockLabel]: name, ...fixedMockLabels },
    annotations: {
      // In a variable or an argument, the kubelet would expand a payload's $(NAME).
      [annotation.mockPlan]: planText(plan),
      [annotation.mockStart]: startTime,
      [annotation.request]: "none",
      "linkerd.io/inject": "disabled",
    },
    // Not the experiment: were that deleted by force with no controller up, the Service would lead nowhere.
    ownerReferences: [{ apiVersion: "v1", kind: "Service", name: service.metadata?.name, uid: service.metadata?.uid }],
  };
  const spec = {
    automountServiceAccountToken: false,
    enableServiceLinks: false,
    nodeSelector: { "kubernetes.io/os": "linux" },
    terminationGracePeriodSeconds: 5,
    securityContext: {
      runAsNonRoot: true,
      runAsUser: nonRoot,
      runAsGroup: nonRoot,
      seccompProfile: { type: "RuntimeDefault" },
      sysctls: port.containerPort < 1024 ? [lowPorts] : undefined,
    },
    containers: [containerOf(order)],
    volumes: [
      {
        name: "plan",
        downwardAPI: { items: [fileOf("plan", annotation.mockPlan), fileOf("start", annotation.mockStart)] },
      },
    ],
  };
  return { apiVersion: "v1", kind: "Pod", metadata, spec };
}

function containerOf({ image, port }: MockOrder): object {
  return {
    name: "mock",
    image,
    imagePullPolicy: "IfNotPresent",
    command: mockCommand,
    env: [
      { name: "PORT", value: String(port.containerPort) },
      { name: "POD_UID", valueFrom: { fieldRef: { fieldPath: "metadata.uid" } } },
    ],
    ports: [port],
    // A request would count as a hit.
    readinessProbe: { tcpSocket: { port: port.containerPort }, periodSeconds: 1, timeoutSeconds: 3 },
    // A namespace with a quota may demand all four.
    resources: { requests: { cpu: "50m", memory: "64Mi" }, limits: { cpu: "1", memory: "256Mi" } },
    securityContext: { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: { drop: ["ALL"] } },
    terminationMessagePolicy: "FallbackToLogsOnError",
    volumeMounts: [{ name: "plan", mountPath: mockFolder, readOnly: true }],
  };
}

export function portOf({ spec }: Pod): MockPort | undefined {
  return spec?.containers?.[0]?.ports?.[0];
}
