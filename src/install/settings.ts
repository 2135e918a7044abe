import type { ObjectMeta } from "../api/kubernetes.js";
import { installed } from "../api/names.js";

export interface InstallSettings {
  namespace: string;
  image: string;
  replicas: number;
  /** What the API server does with a pod when no replica answers. */
  failurePolicy: "Ignore" | "Fail";
  /** What the webhook does with a pod whose request cannot be met. */
  onError?: "admit" | "deny";
  /** A Secret of type kubernetes.io/tls to serve from, in place of managed certificates. */
  certSecret?: string;
  /** The CA of that Secret, in PEM. Without it, cert-manager is asked to fill in caBundle. */
  ca?: string;
}

/** A Deployment's selector can never change. The component is not `webhook`, which marks an injection config. */
export const labels = { "app.kubernetes.io/name": "pillion", "app.kubernetes.io/component": "injector" };

export function metadataIn(namespace: string | undefined, name: string = installed.webhook): ObjectMeta {
  return { name, namespace, labels };
}
