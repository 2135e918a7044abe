import type { Secret, StringMap } from "../api/kubernetes.js";
import { paths } from "../kube/paths.js";
import type { KubeClient } from "../kube/client.js";

/** Both Secrets carry this under the key `format`. A release that changes what a key means must raise it. */
const format = "1";

/** Whether a later release wrote the data, in which case it is read as far as we can and never written. */
export function isNewer(data: StringMap): boolean {
  return /^\d+$/.test(data.format ?? "") && Number(data.format) > Number(format);
}

interface SecretName {
  namespace: string;
  name: string;
}

export interface StoredSecret {
  /** Decoded. */
  data: StringMap;
  /** Sets and removes these keys, and keeps the rest. Fails with 409 if someone else has written since the read. */
  write(changes: StringMap, removed?: string[]): Promise<void>;
}

/** Reads a Secret that the replicas share, creating it empty if it is missing. */
export async function openSecret(
  client: KubeClient,
  { namespace, name }: SecretName,
  signal: AbortSignal,
): Promise<StoredSecret> {
  const path = paths.secrets(namespace, name);
  const labels = { "app.kubernetes.io/name": "pillion" };
  // Applying no data cannot undo what another replica has written meanwhile.
  const empty = { apiVersion: "v1", kind: "Secret", metadata: { namespace, name, labels } };
  const secret = (await client.find<Secret>(path, { signal })) ?? (await client.apply<Secret>(path, empty, { signal }));
  return stored(client, { namespace, name }, secret, signal);
}

/** `openSecret`, for one who is not to create it. */
export async function findSecret(
  client: KubeClient,
  { namespace, name }: SecretName,
  signal?: AbortSignal,
): Promise<StoredSecret | undefined> {
  const secret = await client.find<Secret>(paths.secrets(namespace, name), { signal });
  return secret && stored(client, { namespace, name }, secret, signal);
}

function stored(
  client: KubeClient,
  { namespace, name }: SecretName,
  secret: Secret,
  signal?: AbortSignal,
): StoredSecret {
  const data = recoded(secret.data ?? {}, "base64", "utf8");
  const write = async (changes: StringMap, removed: string[] = []): Promise<void> => {
    if (isNewer(data)) {
      throw new Error(
        `Secret ${namespace}/${name} needs a change, but a later release of Pillion wrote it; upgrade, or delete it`,
      );
    }
    const metadata = { resourceVersion: secret.metadata?.resourceVersion };
    const edits = {
      ...recoded({ ...changes, format }, "utf8", "base64"),
      ...Object.fromEntries(removed.map((key) => [key, null])),
    };
    await client.patch(paths.secrets(namespace, name), { metadata, data: edits }, { signal });
  };
  return { data, write };
}

function recoded(data: StringMap, from: BufferEncoding, to: BufferEncoding): StringMap {
  return Object.fromEntries(Object.entries(data).map(([key, value]) => [key, Buffer.from(value, from).toString(to)]));
}
