// What `pillion fault` needs in order to attach an agent that the controller can drive too. Users cannot read the
// control CA's Secret, so its public half is published in a ConfigMap, with the image.
import type { AgentSettings } from "../api/pod/attached.js";
import type { ConfigMap } from "../api/kubernetes.js";
import { installed } from "../api/names.js";
import { hasStatus } from "../kube/errors.js";
import { paths } from "../kube/paths.js";
import type { KubeClient } from "../kube/client.js";

const name = installed.agentSettings;

export async function publishAgentSettings(
  client: KubeClient,
  namespace: string,
  data: AgentSettings,
  signal: AbortSignal,
): Promise<void> {
  const configMap = { apiVersion: "v1", kind: "ConfigMap", metadata: { namespace, name }, data };
  await client.apply(paths.configMaps(namespace, name), configMap, { signal, query: { force: "true" } });
}

/** None where the install has no controller, or is in another namespace. */
export async function readAgentSettings(client: KubeClient, namespace: string): Promise<AgentSettings | undefined> {
  try {
    const { data: { image, controlCa } = {} } = await client.get<ConfigMap>(paths.configMaps(namespace, name));
    return image ? { image, controlCa } : undefined;
  } catch (error) {
    if (hasStatus(error, 403, 404)) return undefined;
    throw error;
  }
}
