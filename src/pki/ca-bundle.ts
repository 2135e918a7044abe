import type { WebhookConfiguration } from "../api/kubernetes.js";
import { installed } from "../api/names.js";
import { paths } from "../kube/paths.js";
import type { KubeClient } from "../kube/client.js";

/** A Service that serves admission, with the Secret of its certificate and the configurations that call it. */
export interface AdmissionService {
  service: string;
  secret: string;
  configuration: string;
  /** The kinds of webhook configuration that have that name. */
  configurationPaths: ((name?: string) => string)[];
}

export const endpoints = {
  injector: {
    service: installed.webhook,
    secret: installed.servingSecret,
    configuration: installed.configuration,
    configurationPaths: [paths.mutatingWebhooks, paths.validatingWebhooks],
  },
  controller: {
    service: installed.controller,
    secret: installed.controllerSecret,
    configuration: installed.controller,
    configurationPaths: [paths.validatingWebhooks],
  },
} satisfies Record<string, AdmissionService>;

interface CaBundles {
  /** The caBundle of each webhook that calls our Service, decoded. */
  found: string[];
  /** Fails with 409 if a configuration has changed since the read. */
  write(bundle: string): Promise<void>;
}

/** Reads an endpoint's webhook configurations. A webhook that calls some other Service is not ours to touch. */
export async function openCaBundles(
  client: KubeClient,
  namespace: string,
  { service: serviceName, configuration: name, configurationPaths }: AdmissionService,
  signal: AbortSignal,
): Promise<CaBundles> {
  const configurations = await Promise.all(
    configurationPaths.map(async (pathOf) => {
      const { metadata, webhooks = [] } = (await client.find<WebhookConfiguration>(pathOf(name), { signal })) ?? {};
      const ours = webhooks.flatMap(({ clientConfig: { service, caBundle = "" } }, index) =>
        service?.namespace === namespace && service.name === serviceName
          ? { index, bundle: Buffer.from(caBundle, "base64").toString() }
          : [],
      );
      return { path: pathOf(name), version: metadata?.resourceVersion, ours };
    }),
  );
  const write = async (bundle: string): Promise<void> => {
    const value = Buffer.from(bundle).toString("base64");
    for (const { path, version, ours } of configurations) {
      const edits = ours
        .filter((webhook) => webhook.bundle !== bundle)
        .map(({ index }) => ({ op: "add", path: `/webhooks/${index}/clientConfig/caBundle`, value }));
      const unchanged = { op: "replace", path: "/metadata/resourceVersion", value: version };
      if (edits.length > 0) await client.patch(path, [unchanged, ...edits], { signal });
    }
  };
  return { found: configurations.flatMap(({ ours }) => ours.map(({ bundle }) => bundle)), write };
}
