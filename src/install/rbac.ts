import { installed } from "../api/names.js";
import { metadataIn, type InstallSettings } from "./settings.js";

const group = "rbac.authorization.k8s.io";
const read = ["get", "list", "watch"];

/** docs/install.md gives the reason for each rule. */
export function rbac({ namespace, certSecret }: InstallSettings): object[] {
  const isManaged = certSecret === undefined;
  const caBundles = {
    apiGroups: ["admissionregistration.k8s.io"],
    resources: ["mutatingwebhookconfigurations", "validatingwebhookconfigurations"],
    resourceNames: [installed.configuration],
    verbs: [...read, "patch"],
  };
  const clusterRules = [
    { apiGroups: [""], resources: ["configmaps", "namespaces"], verbs: read },
    { apiGroups: [""], resources: ["events"], verbs: ["create", "patch"] },
    ...(isManaged ? [caBundles] : []),
  ];
  // `create` with names allows a server-side apply of those names, and no POST at all.
  const secrets = {
    apiGroups: [""],
    resources: ["secrets"],
    resourceNames: [installed.controlSecret, ...(isManaged ? [installed.servingSecret] : [])],
    verbs: [...read, "create", "patch"],
  };
  const grant = (kind: "Role" | "ClusterRole", rules: object[]): object[] => {
    const [apiVersion, metadata] = [`${group}/v1`, metadataIn(kind === "Role" ? namespace : undefined)];
    const roleRef = { apiGroup: group, kind, name: installed.webhook };
    const subjects = [{ kind: "ServiceAccount", name: installed.webhook, namespace }];
    return [
      { apiVersion, kind, metadata, rules },
      { apiVersion, kind: `${kind}Binding`, metadata, roleRef, subjects },
    ];
  };
  return [
    { apiVersion: "v1", kind: "ServiceAccount", metadata: metadataIn(namespace) },
    ...grant("ClusterRole", clusterRules),
    ...grant("Role", [secrets]),
  ];
}
