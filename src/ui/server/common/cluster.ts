import { setMaxListeners } from "node:events";
import { isDeepStrictEqual } from "node:util";
import { InputError } from "../../../api/errors.js";
import type { KubeObject } from "../../../api/kubernetes.js";
import type { CatalogRules } from "../../../injection/catalog.js";
import { KubeClient } from "../../../kube/client.js";
import { Commands } from "../../../kube/commands.js";
import { findAccess, type Access, type ClusterChoice } from "../../../kube/kubeconfig.js";
import { Watches, type Collection } from "./watches.js";

/** The cluster that the dashboard acts on, with the user's own rights. It is the same one until the end. */
export class Cluster {
  readonly #closing = new AbortController();
  #access: Access;
  #client: KubeClient;
  readonly #watches = new Watches(() => this.#client);

  constructor(
    private readonly choice: ClusterChoice,
    /** Where the injector looks for templates and configs. */
    readonly rules: CatalogRules,
    /** What templates see as `.Image`. */
    readonly image: string,
  ) {
    setMaxListeners(0, this.#closing.signal);
    this.#access = findAccess(choice);
    this.#client = this.#connect();
  }

  /** Another one once the credentials are renewed. */
  get client(): KubeClient {
    return this.#client;
  }

  /** What the kubeconfig calls it, with no credential. */
  get names(): { context?: string; cluster: string; server: string; user: string; namespace: string } {
    const { context, cluster, user, namespace } = this.#access;
    return { context, cluster: cluster.name, server: new URL(cluster.server).host, user: user.name, namespace };
  }

  /** They name the context, since the kubeconfig's current one may have changed. */
  get commands(): Commands {
    return new Commands({ ...this.choice, context: this.#access.context });
  }

  /** A collection as it is now. Asking again costs the API server nothing, so a live screen may. */
  watched<T extends KubeObject = KubeObject>(path: string, options?: Collection<T>): Promise<T[]> {
    return this.#watches.items(path, options);
  }

  /** Reads the kubeconfig again, since the user may have logged in anew. */
  renewCredentials(): void {
    try {
      const access = findAccess({ ...this.choice, context: this.#access.context });
      if (access.cluster.server !== this.#access.cluster.server || isDeepStrictEqual(access, this.#access)) return;
      this.#access = access;
      this.#client = this.#connect();
    } catch (error) {
      // It may be half written. The failure that led here is the one to tell of.
      if (!(error instanceof InputError)) throw error;
    }
  }

  close(): void {
    this.#watches.close();
    this.#closing.abort(new InputError("the dashboard is stopping"));
  }

  #connect(): KubeClient {
    return new KubeClient(this.#access, { width: Infinity, signal: this.#closing.signal });
  }
}
