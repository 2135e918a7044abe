import type { Namespace } from "../api/kubernetes.js";
import type { Catalog } from "../injection/catalog.js";
import type { Outcome } from "../injection/inject.js";

/** Decides one pod from what is known. It is pure, so a source may run it again once it knows more. */
export type Attempt = (namespace: Namespace, catalog: Catalog) => Outcome;

/** Templates, configs and namespaces, kept up to date until stopped. */
export interface CatalogSource {
  catalog(): Catalog;
  /** A promise only when the cluster must be asked, which is rare. It rejects if the cluster does not tell. */
  decide(namespace: string, attempt: Attempt): Outcome | Promise<Outcome>;
  /** Resolves once everything has been read for the first time. */
  synced: Promise<unknown>;
  stop(): void;
}
