import { messageOf } from "../../api/errors.js";
import type { Pod, Service } from "../../api/kubernetes.js";
import { annotation } from "../../api/names.js";
import { Obstacle } from "../../api/obstacle.js";
import { unlessGone } from "../../kube/errors.js";
import { paths } from "../../kube/paths.js";
import type { ServiceTarget } from "../../selection/common/target.js";
import { editObject } from "../common/edit.js";
import type { Outcome, Tools } from "../common/kind.js";
import { claimOn, mockSelectedBy } from "./marks.js";
import { mockNameOf, mockPod, type MockOrder } from "./mock-pod.js";

const someUnplanned = "some requests matched nothing in the plan, and got the mock's own 404, 405 or 400";

/** The two objects of one hijack, as the API server has them. It remembers nothing, so a crash loses nothing. */
export class Site {
  readonly mockName: string;
  readonly #namespace: string | undefined;
  readonly #mockPath: string;

  constructor(
    readonly id: string,
    private readonly target: ServiceTarget,
    private readonly tools: Tools,
  ) {
    this.mockName = mockNameOf(id, target.uid);
    this.#namespace = target.service.metadata?.namespace;
    this.#mockPath = paths.pods(this.#namespace, this.mockName);
  }

  /** Gives nothing if the Service has gone. */
  edit(patchFor: (service: Service) => object[]): Promise<Service | undefined> {
    const { uid, service } = this.target;
    return editObject({ path: paths.services(this.#namespace, service.metadata?.name), uid }, this.tools, patchFor);
  }

  /** `edit`, unless the Service has passed to another hijack or to none. */
  editOurs(patchFor: (service: Service) => object[]): Promise<Service | undefined> {
    const isOurs = (service: Service): boolean =>
      claimOn(service)?.id === this.id || mockSelectedBy(service) === this.mockName;
    return this.edit((service) => (isOurs(service) ? patchFor(service) : []));
  }

  findMock(): Promise<Pod | undefined> {
    return this.tools.kube.find<Pod>(this.#mockPath);
  }

  async createMock(order: Omit<MockOrder, "name" | "image">): Promise<void> {
    const { kube, mocks } = this.tools;
    if (!mocks) throw new Error("only the controller starts mocks");
    await kube.create(paths.pods(this.#namespace), mockPod({ ...order, name: this.mockName, image: mocks.image }));
  }

  async startClock(startTime: string): Promise<void> {
    await this.tools.kube.patch(this.#mockPath, { metadata: { annotations: { [annotation.mockStart]: startTime } } });
  }

  async countOf(mock: Pod): Promise<Outcome> {
    try {
      const count = await this.tools.mocks?.ask(mock);
      return count
        ? { hits: count.hits, epoch: count.epoch, warnings: count.unplanned > 0 ? [someUnplanned] : [] }
        : {};
    } catch (cause) {
      const flaw = `the controller cannot reach the mock, pod ${this.mockName}: ${messageOf(cause)}`;
      const remedy = "if a NetworkPolicy is in the way, let the controller and the Service's clients reach that pod";
      throw new Obstacle("MockUnreachable", `${flaw}; ${remedy}`, { cause });
    }
  }

  /** Gives its last count, if that can be had. */
  async removeMock(): Promise<Outcome> {
    const mock = await this.findMock();
    if (!mock || mock.metadata?.deletionTimestamp) return {};
    const count = await this.countOf(mock).catch(() => ({}));
    await this.tools.kube.delete(this.#mockPath).catch(unlessGone);
    return count;
  }
}
