// What `inject` and `explain` both read: the objects of `-f`, and the catalog of `-t` or of the cluster.
import type { Command } from "commander";
import { InputError } from "../../api/errors.js";
import type { KubeObject, Namespace } from "../../api/kubernetes.js";
import { namespaceLabel } from "../../api/names.js";
import type { Catalog } from "../../injection/catalog.js";
import { describeFinding } from "../../injection/common/finding.js";
import type { KubeClient } from "../../kube/client.js";
import { placedIn, type FileObject, type YamlFile } from "../../sources/documents.js";
import { loadFiles, loadObjects, namespaceOrOptedIn, type LoadedFiles } from "../../sources/files.js";
import { hasPod } from "../../sources/field-types.js";
import { readInputFile } from "./input-file.js";
import {
  namespaceName,
  repeated,
  rulesOf,
  withCatalogOptions,
  withClusterOptions,
  type CatalogOptions,
  type ClusterOptions,
} from "./options.js";

export interface InputOptions extends CatalogOptions, ClusterOptions {
  templates?: string[];
  namespace?: string;
}

/** An object that is or makes a pod. */
export interface Workload extends FileObject {
  /** Such as `deployment/shop`. */
  title: string;
  namespace: Namespace;
}

export interface Input extends YamlFile {
  /** For messages. */
  file: string;
  workloads: Workload[];
  catalog: Catalog;
}

export function withInputOptions(command: Command): Command {
  command
    .option(
      "-t, --templates <path>",
      "a file or folder of ConfigMaps (repeatable); the cluster's if left out",
      repeated,
    )
    .option("-n, --namespace <name>", "the namespace of objects that name none", namespaceName);
  return withClusterOptions(withCatalogOptions(command));
}

export async function connectTo(options: ClusterOptions): Promise<KubeClient> {
  return (await import("../../kube/client.js")).connect(options);
}

/** From the files of `-t`, or else from the cluster. */
export async function loadCatalog(
  options: InputOptions,
  namespaces: string[],
  client?: KubeClient,
): Promise<LoadedFiles> {
  if (client && !options.templates) {
    const { loadCluster } = await import("../../sources/cluster.js");
    return { ...(await loadCluster(client, rulesOf(options), namespaces)), configMaps: [], unread: [] };
  }
  const loaded = loadFiles(options.templates ?? [], rulesOf(options));
  const [unread] = loaded.unread;
  if (unread) throw new InputError(describeFinding(unread));
  return loaded;
}

/**
 * Configs and Namespaces among the objects count too, as they would once applied. With `assumeOptedIn`, a namespace of
 * the cluster's counts as opted in like one that nothing describes.
 */
export async function readInput(path: string, options: InputOptions, assumeOptedIn: boolean): Promise<Input> {
  const { file, objects, ...parsed } = await readInputFile(path);
  try {
    const withPods = objects.filter(hasPod);
    const client = options.templates ? undefined : await connectTo(options);
    const namespaceOf = ({ value }: FileObject): string =>
      (value as KubeObject).metadata?.namespace || (options.namespace ?? client?.namespace ?? "default");
    const loaded = await loadCatalog(options, [...new Set(withPods.map(namespaceOf))], client);
    for (const { metadata } of client && assumeOptedIn ? loaded.namespaces.values() : []) {
      if (metadata) metadata.labels = { ...metadata.labels, [namespaceLabel.key]: namespaceLabel.value };
    }
    loadObjects(loaded, file, objects);
    const workloads = withPods.map((object) => ({
      ...object,
      title: titleOf(object.value),
      namespace: namespaceOrOptedIn(loaded.namespaces, namespaceOf(object)),
    }));
    return { ...parsed, file, workloads, catalog: loaded.catalog };
  } catch (error) {
    throw placedIn(file, error);
  }
}

export function titleOf({ kind = "pod", metadata }: KubeObject): string {
  return `${kind.toLowerCase()}/${metadata?.name ?? metadata?.generateName ?? ""}`;
}
