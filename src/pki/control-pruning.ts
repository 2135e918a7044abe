import type { Pod } from "../api/kubernetes.js";
import { containersOf, controlCaOf } from "../api/pod/records.js";
import { paths } from "../kube/paths.js";
import type { KubeClient } from "../kube/client.js";
import { authoritiesIn } from "./control-ca.js";
import { isNewer, type StoredSecret } from "./secret.js";

/**
 * Removes the old CAs that no pod names. A pod that is being admitted is in no list yet, and a webhook that is cut off
 * from the API server goes on handing out the CA that it knows. So a CA must be unnamed at two looks in a row, and the
 * caller leaves hours between them.
 */
export class CaPruner {
  /** Ids. Losing them only puts off a removal. */
  private unnamedBefore = new Set<string>();

  constructor(private readonly client: KubeClient) {}

  /** Gives the ids that it removed. */
  async look(secret: StoredSecret, signal: AbortSignal): Promise<string[]> {
    const { data } = secret;
    const old = authoritiesIn(data);
    const before = this.unnamedBefore;
    this.unnamedBefore = new Set();
    if (!old.delete(data.current ?? "") || old.size === 0 || isNewer(data)) return [];
    const unnamed = await this.unnamedAmong(new Set(Array.from(old.values(), ({ cert }) => cert.trim())), signal);
    const ids = [...old].filter(([, { cert }]) => unnamed.has(cert.trim())).map(([id]) => id);
    const due = ids.filter((id) => before.has(id));
    const keys = due.flatMap((id) => [`${id}.crt`, `${id}.key`]);
    if (due.length > 0) await secret.write({}, keys);
    this.unnamedBefore = new Set(ids);
    return due;
  }

  /** Reads every namespace, since one that has opted out may opt in again with the pods that it has. */
  private async unnamedAmong(cas: Set<string>, signal: AbortSignal): Promise<Set<string>> {
    for await (const { items } of this.client.pages<Pod>(paths.pods(), { signal })) {
      for (const container of items.flatMap(containersOf)) cas.delete(controlCaOf(container) ?? "");
      if (cas.size === 0) break;
    }
    return cas;
  }
}
