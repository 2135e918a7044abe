import type { Experiment, ExperimentStatus } from "../../api/stored/experiment.js";
import type { Pod, Service } from "../../api/kubernetes.js";
import { paths } from "../../kube/paths.js";
import type { KubeClient } from "../../kube/client.js";
import type { Address, Store } from "./ports.js";
import type { Objects } from "../common/objects.js";
import { trimPod, trimService } from "../common/trim.js";

/** The cluster as the lifecycle of experiments reads and writes it. */
export class ClusterStore implements Store {
  constructor(
    private readonly client: KubeClient,
    private readonly objects: Objects,
  ) {}

  cached(address: Address): Experiment | undefined {
    return this.objects.get({ ...address, kind: address.kind.kind });
  }

  read(address: Address): Promise<Experiment | undefined> {
    return this.objects.read({ ...address, kind: address.kind.kind });
  }

  async readPod(namespace: string, name: string): Promise<Pod | undefined> {
    const pod = await this.client.find<Pod>(paths.pods(namespace, name));
    return pod && trimPod(pod);
  }

  async readService(namespace: string, name: string): Promise<Service | undefined> {
    const service = await this.client.find<Service>(paths.services(namespace, name));
    return service && trimService(service);
  }

  setFinalizers({ kind }: Address, experiment: Experiment, finalizers: string[]): Promise<Experiment> {
    return this.objects.setFinalizers({ ...experiment, kind: kind.kind }, finalizers);
  }

  setStatus({ kind }: Address, experiment: Experiment, status: ExperimentStatus): Promise<Experiment> {
    return this.objects.setStatus({ ...experiment, kind: kind.kind }, status);
  }
}
