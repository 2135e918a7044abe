// Each change names a UID, so the API server refuses it if another object has taken the name.
import { InputError } from "../../../api/errors.js";
import { annotation } from "../../../api/names.js";
import { hasStatus } from "../../../kube/errors.js";
import type { KubeClient } from "../../../kube/client.js";
import { pathOf, type Named } from "./named.js";

type Shown = Named & { uid: string };

export function setPaused(client: KubeClient, shown: Shown, isPaused: boolean): Promise<void> {
  return annotate(client, shown, { [annotation.pause]: isPaused ? "true" : null });
}

export function annotate(client: KubeClient, shown: Shown, annotations: Record<string, string | null>): Promise<void> {
  const metadata = { uid: shown.uid, annotations };
  return change(client, shown, (path) => client.patch(path, { metadata }));
}

export function remove(client: KubeClient, shown: Shown): Promise<void> {
  const body = { preconditions: { uid: shown.uid }, propagationPolicy: "Background" };
  return change(client, shown, (path) => client.delete(path, { body }));
}

async function change(
  client: KubeClient,
  { kind, namespace, name, uid }: Shown,
  write: (path: string) => Promise<unknown>,
): Promise<void> {
  const path = pathOf(kind, namespace, name);
  try {
    await write(path);
  } catch (error) {
    if (!hasStatus(error, 400, 403, 404, 409, 422)) throw error;
    // Admission may be the first to refuse, and in words that hide the cause.
    const now = await client.find(path).catch(() => ({ metadata: { uid } }));
    if (now?.metadata?.uid === uid) throw error;
    const fate = now ? "has been replaced by another of that name, which was left as it is" : "no longer exists";
    throw new InputError(`${kind} ${namespace}/${name} ${fate}`);
  }
}
