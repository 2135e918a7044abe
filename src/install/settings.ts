import type { ObjectMeta, StringMap } from "../api/kubernetes.js";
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
  /** The CA of that Secret, as PEM in base64. Without it, cert-manager is asked to fill it in. */
  caBundle?: string;
  /** Whether to install the CRDs and the controller too. */
  controller?: boolean;
  /** False leaves out the controller's right to attach an agent to a running pod. */
  attach?: boolean;
  /** False leaves out its rights to run a workflow's Task and to read logs. */
  tasks?: boolean;
  /** Flags for `pillion controller`. */
  controllerArgs?: string[];
}

/** What the command's flags and the chart's values are both held to. */
export const allowed = {
  /** Each replica watches the whole cluster, and two already answer more than an API server asks. */
  replicas: 100,
  controllerArg: /^--[a-z][a-z-]*(=|$)/,
};

/** One of the programs of an install. */
export interface Component {
  /** Of its Service, Deployment, ServiceAccount and roles. */
  name: string;
  /** A Deployment's selector can never change. */
  labels: StringMap;
}

/** A component as it runs. */
export interface Program extends Component {
  /** The subcommand of `pillion`, which also names the container. */
  command: string;
  memory: { request: string; limit: string };
}

const labelsOf = (component: string): StringMap => ({
  "app.kubernetes.io/name": "pillion",
  "app.kubernetes.io/component": component,
});

/** Its label is not `webhook`, which marks an injection config. */
export const injector: Program = {
  name: installed.webhook,
  labels: labelsOf("injector"),
  command: "webhook",
  memory: { request: "128Mi", limit: "512Mi" },
};
export const controller: Program = {
  name: installed.controller,
  labels: labelsOf("controller"),
  command: "controller",
  memory: { request: "256Mi", limit: "1Gi" },
};
/** Only in the chart, and only while Helm runs it. */
export const purger: Program = {
  name: installed.purge,
  labels: labelsOf("purge"),
  command: "purge",
  memory: { request: "128Mi", limit: "1Gi" },
};

export function metadataOf({ name, labels }: Component, namespace?: string): ObjectMeta {
  return { name, namespace, labels };
}
