// From a spec to its targets: a selector lists ids, the sieve keeps those that count, and the limit picks among them.
import { messageOf } from "../api/errors.js";
import type { JsonObject } from "../api/json.js";
import type { KubeObject } from "../api/kubernetes.js";
import { Obstacle } from "../api/obstacle.js";
import { check, describeProblems, type Problem } from "../api/schema.js";
import type { KubeClient } from "../kube/client.js";
import { paths } from "../kube/paths.js";
import { whyFewer, whyNone } from "./account.js";
import { selectorOfContainers, selectorOfPods, whyNotMatched } from "./built-in.js";
import { limit } from "./common/limit.js";
import { Plugin } from "./plugin/plugin.js";
import { Recent } from "./plugin/recent.js";
import { routerInCluster, type Router } from "./plugin/route.js";
import { phasesOf } from "./common/pod-schema.js";
import type { Selection, SelectionRequest } from "./selection.js";
import { selectorSpec, type SelectorSpec } from "./common/selector-object.js";
import { idOf, podIdIn, type Selector, type Subject, type WhyNot } from "./common/selector.js";
import { selectService } from "./service.js";
import { sift, sortNamespaces, type PassedOver } from "./sieve.js";
import { namesService, reachOf, type Aim, type SelectionSpec } from "./common/spec.js";
import type { AnyTarget, ClusterView, SelectorObject, Target, TargetType } from "./common/target.js";

interface SelectorsOptions {
  kube: Pick<KubeClient, "find">;
  /** Pillion's own, whose pods are never hit. */
  ownNamespace: string;
  /** The way to plug-ins, from outside the cluster. */
  router?: Router;
  timing?: typeof defaultTiming;
}

const defaultTiming = {
  /** For all of a conversation with a plug-in: half of what the API server gives a webhook. */
  timeoutMs: 5000,
  /** How long a plug-in's answer or failure stands, however many pods change meanwhile. */
  refreshMs: 5000,
};

interface Listing {
  ids: string[];
  /** Whether the limit counts containers, and not pods. */
  limitsContainers: boolean;
  phases: string[];
  whyNot: WhyNot;
  staleInMs?: number;
}

export class Selectors {
  readonly #timing: typeof defaultTiming;
  readonly #router: Router;
  readonly #answers: Recent<string[]>;

  constructor(
    private readonly view: ClusterView,
    private readonly options: SelectorsOptions,
  ) {
    this.#timing = options.timing ?? defaultTiming;
    this.#router = options.router ?? routerInCluster(options.kube);
    this.#answers = new Recent(this.#timing.refreshMs);
  }

  /** What the selector has against a spec of `object`. A plug-in that cannot be asked is a problem too. */
  async validate(spec: Aim, type: TargetType, object: KubeObject): Promise<Problem[]> {
    if (namesService(spec)) return [];
    const namespace = object.metadata?.namespace ?? "";
    const subject = { spec, namespace, namespaces: reachOf(spec, namespace) };
    const name = spec.selectorName;
    if (name === undefined) return run(selectorOfPods(this.view), "validate", subject);
    try {
      // It may have been created a moment ago, from the same file.
      const found =
        this.view.selector(name) ??
        (await this.options.kube.find<SelectorObject>(paths.selectors(name), { timeoutMs: this.#timing.timeoutMs }));
      return await this.#withPlugin(name, suiting(type, name, found), (plugin) => run(plugin, "validate", subject));
    } catch (error) {
      return [{ field: "spec.selectorName", message: messageOf(error) }];
    }
  }

  /** `select`, for a spec that may name a Service. */
  async targetsOf({ spec, ...request }: SelectionRequest<Aim>): Promise<Selection<AnyTarget>> {
    if (!namesService(spec)) return this.select({ ...request, spec });
    return selectService(spec, { namespace: request.namespace, ownNamespace: this.options.ownNamespace }, this.view);
  }

  /** Throws an `Obstacle` if a plug-in cannot be asked, which says nothing about the targets that are held. */
  async select(request: SelectionRequest): Promise<Selection> {
    const { spec, type, namespace, seed, held } = request;
    const reach = reachOf(spec, namespace);
    const { open, closed } = sortNamespaces(reach, this.view, this.options.ownNamespace);
    const listing = await this.#list(request, { spec, namespace, namespaces: open });
    const heldPods = new Set(Array.from(held, podIdIn));
    const containerNames = spec.containerNames ?? [];
    const sieve = { type, reach, open, phases: listing.phases, containerNames, heldPods };
    const { candidates, ...sifted } = sift(listing.ids, sieve, this.view);
    const dropped = [...closed, ...sifted.dropped];

    const unitOf = ({ id }: Target): string => (listing.limitsContainers ? id : podIdIn(id));
    const units = [...new Set(candidates.map(unitOf))];
    const picked = new Set(limit(units, spec, { seed, held: listing.limitsContainers ? held : heldPods }));
    const targets = candidates.filter((candidate) => picked.has(unitOf(candidate)));

    const passedOver = (): PassedOver[] => [
      ...dropped,
      ...candidates.filter((candidate) => !picked.has(unitOf(candidate))).map(({ id }) => notPicked(id, spec)),
      ...unlisted(listing, open, this.view),
    ];
    const problem =
      targets.length > 0 ? whyFewer(spec, { dropped, candidates, count: units.length }) : whyNone(passedOver(), open);
    return { targets, candidates, problem, staleInMs: listing.staleInMs, passedOver };
  }

  async #list({ spec, type, seed }: SelectionRequest, subject: Subject): Promise<Listing> {
    const idsOf = (selector: Selector, lists: TargetType): Promise<string[]> =>
      run(lists === type ? selector : selectorOfContainers(selector, this.view), "select", subject);
    const name = spec.selectorName;
    if (name === undefined) {
      const ids = await idsOf(selectorOfPods(this.view), "pod");
      const whyNot = whyNotMatched(spec.selector, this.view);
      return { ids, limitsContainers: false, phases: phasesOf(spec.selector), whyNot };
    }
    const registered = suiting(type, name, this.view.selector(name));
    const ask = (): Promise<string[]> => this.#withPlugin(name, registered, (plugin) => idsOf(plugin, registered.type));
    const key = JSON.stringify([seed, name, registered, subject.namespaces]);
    return {
      ids: subject.namespaces.length > 0 ? await this.#answers.get(key, ask) : [],
      limitsContainers: registered.type === "container",
      phases: ["Running"],
      whyNot: () => `not listed by the plug-in of Selector ${name}`,
      staleInMs: this.#timing.refreshMs,
    };
  }

  async #withPlugin<T>(name: string, spec: SelectorSpec, use: (plugin: Plugin) => Promise<T>): Promise<T> {
    const plugin = new Plugin(name, spec, this.#router, this.#timing.timeoutMs);
    try {
      return await use(plugin);
    } finally {
      plugin.close();
    }
  }
}

async function run<Method extends "validate" | "select">(
  selector: Selector,
  method: Method,
  subject: Subject,
): Promise<Awaited<ReturnType<Selector[Method]>>> {
  const filled = await selector.default(subject.spec.selector as JsonObject, subject);
  return (await selector[method](filled, subject)) as Awaited<ReturnType<Selector[Method]>>;
}

/** The spec of a Selector that can serve a fault on `type`. Pods serve a fault on containers, through `containerNames`. */
function suiting(type: TargetType, name: string, object: SelectorObject | undefined): SelectorSpec {
  if (!object) {
    throw new Obstacle("UnknownSelector", `there is no Selector ${name}; see kubectl get selectors.chaos-mesh.org`);
  }
  const checked = check(selectorSpec, object.spec, "spec");
  if (checked.problems) {
    throw new Obstacle("SelectorFailed", `Selector ${name} is not valid: ${describeProblems(checked.problems)}`);
  }
  const suitable = type === "container" ? [type, "pod"] : [type];
  if (suitable.includes(checked.value.type)) return checked.value;
  const mismatch = `Selector ${name} lists ${checked.value.type}s, and this fault acts on ${type}s`;
  throw new Obstacle("SelectorFailed", `${mismatch}; name one of type ${suitable.join(" or ")}`);
}

function notPicked(id: string, { mode }: SelectionSpec): PassedOver {
  return { id, reason: "NotPicked", message: `selected, but not drawn by mode ${mode}` };
}

function unlisted({ ids, whyNot }: Listing, open: string[], view: ClusterView): PassedOver[] {
  const listed = new Set(ids.map(podIdIn));
  return open
    .flatMap((namespace) => [...view.pods(namespace)])
    .filter((pod) => !listed.has(idOf(pod)))
    .map((pod) => ({ id: idOf(pod), reason: "NotSelected", message: whyNot(pod) }));
}
