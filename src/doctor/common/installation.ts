// Finds Pillion wherever it is installed. Each object is read once, and one that may not be read fails only the checks
// that ask for it.
import type { Container, KubeObject, Pod, StringMap } from "../../api/kubernetes.js";
import { formatLabels } from "../../api/labels.js";
import { installed } from "../../api/names.js";
import type { LabelExpression } from "../../api/pod/selector.js";
import { customResources, definitionName } from "../../controller/resources.js";
import { controller, type Component } from "../../install/settings.js";
import { hasStatus } from "../../kube/errors.js";
import { paths } from "../../kube/paths.js";
import type { KubeClient } from "../../kube/client.js";
import type { Commands } from "../../kube/commands.js";

export interface Deployment extends KubeObject {
  spec: { replicas?: number; template: Pod };
  status?: { readyReplicas?: number; conditions?: { type: string; reason?: string; message?: string }[] };
}

interface Webhook {
  clientConfig: { caBundle?: string; service?: { namespace: string; name: string } };
  failurePolicy?: string;
  namespaceSelector?: { matchLabels?: StringMap; matchExpressions?: LabelExpression[] };
}

export interface Configuration extends KubeObject {
  webhooks?: Webhook[];
}

export class Installation {
  readonly #read = new Map<string, Promise<unknown>>();

  constructor(
    readonly client: KubeClient,
    readonly namespace: string,
  ) {}

  get commands(): Commands {
    return this.client.commands;
  }

  read<T = KubeObject>(path: string): Promise<T | undefined> {
    if (!this.#read.has(path)) this.#read.set(path, this.client.find(path));
    return this.#read.get(path) as Promise<T | undefined>;
  }

  deployment({ name }: Component): Promise<Deployment | undefined> {
    return this.read(paths.deployments(this.namespace, name));
  }

  async container(component: Component): Promise<Container | undefined> {
    const containers = (await this.deployment(component))?.spec.template.spec?.containers;
    return containers?.find(({ command }) => command?.[0] === "pillion") ?? containers?.[0];
  }

  async isRunning(component: Component): Promise<boolean> {
    return Boolean((await this.deployment(component))?.status?.readyReplicas);
  }

  /** The command that shows the end of what its pods say. */
  logsCommand({ labels }: Component): string {
    return this.commands.kubectl("-n", this.namespace, "logs", "-l", formatLabels(labels), "--tail=20");
  }

  /** The Secret that the user supplies in place of a managed certificate. */
  async ownSecret(component: Component): Promise<string | undefined> {
    const volumes = (await this.deployment(component))?.spec.template.spec?.volumes;
    return volumes?.find(({ name }) => name === "tls")?.secret?.secretName;
  }

  mutatingConfiguration(): Promise<Configuration | undefined> {
    return this.read(paths.mutatingWebhooks(installed.configuration));
  }

  /** Whether it is meant to have one: either of these is enough, so that the loss of the other is found. */
  async hasController(): Promise<boolean> {
    if (await this.deployment(controller)) return true;
    return (await this.read<Configuration>(paths.validatingWebhooks(controller.name))) !== undefined;
  }

  /** The CRD of each of Pillion's kinds, whoever installed it. */
  definitions<T extends KubeObject>(): Promise<(T | undefined)[]> {
    return Promise.all(customResources.map((resource) => this.read<T>(paths.definitions(definitionName(resource)))));
  }
}

/** The namespace of the install, or undefined if there is none. Without the rights to tell, it is `assumed`. */
export async function locate(client: KubeClient, assumed: string): Promise<string | undefined> {
  const configurations = [
    paths.mutatingWebhooks(installed.configuration),
    paths.validatingWebhooks(installed.configuration),
    paths.validatingWebhooks(installed.controller),
  ];
  const byConfiguration = async (path: string): Promise<string | undefined> =>
    (await client.find<Configuration>(path))?.webhooks?.[0]?.clientConfig.service?.namespace;
  const byDeployment = async (): Promise<string | undefined> => {
    const query = { labelSelector: "app.kubernetes.io/name=pillion" };
    const { items } = await client.list(paths.deployments(), { query });
    const ours = items.filter(
      ({ metadata }) => metadata?.name === installed.webhook || metadata?.name === controller.name,
    );
    return ours[0]?.metadata?.namespace;
  };
  let fallback: string | undefined;
  for (const look of [...configurations.map((path) => () => byConfiguration(path)), byDeployment]) {
    try {
      const namespace = await look();
      if (namespace) return namespace;
    } catch (error) {
      if (!hasStatus(error, 403)) throw error;
      fallback = assumed;
    }
  }
  return fallback;
}
