import { defaults, installed, namespaceLabel } from "../api/names.js";
import { metadataIn, type InstallSettings } from "./settings.js";

export function mutatingConfiguration(settings: InstallSettings): object {
  return configuration("MutatingWebhookConfiguration", settings, {
    name: "inject.pillion.dev",
    clientConfig: clientConfig("/inject-v1-pod", settings),
    rules: [rule("pods", ["CREATE"])],
    namespaceSelector: {
      matchLabels: { [namespaceLabel.key]: namespaceLabel.value },
      // Leaving out our own namespace lets the webhook's pods start while none of them is up.
      matchExpressions: [namespacesBut(settings.namespace)],
    },
    failurePolicy: settings.failurePolicy,
    reinvocationPolicy: "IfNeeded",
    sideEffects: "NoneOnDryRun",
    timeoutSeconds: 10,
  });
}

export function validatingConfiguration(settings: InstallSettings): object {
  // The two labels share their key, so one expression selects both.
  const [key, template] = defaults.templateLabels.split("=");
  const [, config] = defaults.configLabels.split("=");
  return configuration("ValidatingWebhookConfiguration", settings, {
    name: "validate.pillion.dev",
    clientConfig: clientConfig("/validate-v1-configmap", settings),
    rules: [rule("configmaps", ["CREATE", "UPDATE"])],
    namespaceSelector: { matchExpressions: [namespacesBut()] },
    objectSelector: { matchExpressions: [{ key, operator: "In", values: [template, config] }] },
    failurePolicy: "Ignore",
    sideEffects: "None",
    timeoutSeconds: 5,
  });
}

function configuration(kind: string, { namespace, certSecret, ca }: InstallSettings, webhook: object): object {
  const annotations =
    certSecret && !ca ? { "cert-manager.io/inject-ca-from": `${namespace}/${certSecret}` } : undefined;
  return {
    apiVersion: "admissionregistration.k8s.io/v1",
    kind,
    metadata: { ...metadataIn(undefined, installed.configuration), annotations },
    webhooks: [{ ...webhook, admissionReviewVersions: ["v1", "v1beta1"] }],
  };
}

/** A caBundle that is left out stays as it is when the manifests are applied again. */
function clientConfig(path: string, { namespace, ca }: InstallSettings): object {
  const caBundle = ca && Buffer.from(ca).toString("base64");
  return { service: { namespace, name: installed.webhook, port: 443, path }, caBundle };
}

function rule(resource: string, operations: string[]): object {
  return { apiGroups: [""], apiVersions: ["v1"], resources: [resource], operations, scope: "Namespaced" };
}

function namespacesBut(...others: string[]): object {
  return { key: "kubernetes.io/metadata.name", operator: "NotIn", values: ["kube-system", "kube-public", ...others] };
}
