import { readFileSync } from "node:fs";
import { annotation } from "../../dist/api/names.js";
import { shipped } from "../../dist/api/release.js";
import { readDocuments } from "../../dist/yaml/read.js";

const [template] = readDocuments(readFileSync(shipped("templates/chaosfs-sidecar.yaml"), "utf8"));

const config = (name, namespace, component) => ({
  apiVersion: "v1",
  kind: "ConfigMap",
  metadata: { name, namespace, labels: { "app.kubernetes.io/component": component } },
  data: {
    config: JSON.stringify({
      name,
      template: template.metadata.name,
      arguments: { ContainerName: "db", VolumeName: "db", MountPath: "/var/lib/db", DataPath: "/var/lib/db/data" },
    }),
  },
});

/** The shipped chaosfs-sidecar, a config for it, and as many other templates as make `templates` in all. */
export function catalog({ templates = 1, namespace = "shop", templateNamespace, component = "webhook" } = {}) {
  const copy = (name, text) => ({
    ...template,
    metadata: { ...template.metadata, name, namespace: templateNamespace },
    data: { data: text },
  });
  const others = Array.from({ length: templates - 1 }, (_, n) => copy(`other-${n}`, `# ${n}\n${template.data.data}`));
  return [copy(template.metadata.name, template.data.data), config("db", namespace, component), ...others];
}

/** Stands for what differs from one pod to the next. */
export const serial = "########";

/** A Deployment's pod as it reaches a webhook, with the API server's defaults and the service account's token. */
export function pod({ variables = 3 } = {}) {
  const token = { name: `kube-api-access-${serial}`, mountPath: "/var/run/secrets/kubernetes.io/serviceaccount" };
  const toleration = (key) => ({ key, operator: "Exists", effect: "NoExecute", tolerationSeconds: 300 });
  const owner = { apiVersion: "apps/v1", kind: "ReplicaSet", name: `db-${serial}`, uid: uid(), controller: true };
  const container = {
    name: "db",
    image: `example.com/db:${serial}`,
    ports: [{ containerPort: 5432, protocol: "TCP" }],
    env: Array.from({ length: variables }, (_, n) => ({ name: `SETTING_${n}`, value: `value-${serial}` })),
    resources: { requests: { cpu: "100m", memory: "256Mi" }, limits: { memory: "1Gi" } },
    volumeMounts: [
      { name: "db", mountPath: "/var/lib/db" },
      { ...token, readOnly: true },
    ],
    terminationMessagePath: "/dev/termination-log",
    terminationMessagePolicy: "File",
    imagePullPolicy: "IfNotPresent",
  };
  const sources = [
    { serviceAccountToken: { expirationSeconds: 3607, path: "token" } },
    { configMap: { name: "kube-root-ca.crt", items: [{ key: "ca.crt", path: "ca.crt" }] } },
    {
      downwardAPI: { items: [{ path: "namespace", fieldRef: { apiVersion: "v1", fieldPath: "metadata.namespace" } }] },
    },
  ];
  return {
    kind: "Pod",
    apiVersion: "v1",
    metadata: {
      generateName: `db-${serial}-`,
      labels: { app: "db", "pod-template-hash": serial },
      annotations: { [annotation.request]: "db" },
      ownerReferences: [owner],
    },
    spec: {
      volumes: [
        { name: "db", emptyDir: {} },
        { name: token.name, projected: { sources, defaultMode: 420 } },
      ],
      containers: [container],
      restartPolicy: "Always",
      terminationGracePeriodSeconds: 30,
      dnsPolicy: "ClusterFirst",
      serviceAccountName: "default",
      securityContext: {},
      schedulerName: "default-scheduler",
      tolerations: ["node.kubernetes.io/not-ready", "node.kubernetes.io/unreachable"].map(toleration),
      priority: 0,
      enableServiceLinks: true,
      preemptionPolicy: "PreemptLowerPriority",
    },
    status: {},
  };
}

export function review(object = pod(), namespace = "shop") {
  const kind = { group: "", version: "v1", kind: "Pod" };
  const resource = { group: "", version: "v1", resource: "pods" };
  const userInfo = {
    username: "system:serviceaccount:kube-system:replicaset-controller",
    groups: ["system:serviceaccounts", "system:serviceaccounts:kube-system", "system:authenticated"],
  };
  const target = { kind, resource, requestKind: kind, requestResource: resource, namespace };
  const request = { uid: uid(), ...target, operation: "CREATE", userInfo, object, oldObject: null, dryRun: false };
  return JSON.stringify({ kind: "AdmissionReview", apiVersion: "admission.k8s.io/v1", request });
}

function uid() {
  return `${serial}-7c1e-4b0a-9d52-3f6a8e0b1c24`;
}
