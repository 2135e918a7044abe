// What an experiment would hit if it were applied now. Nothing here writes to the cluster.
import { isObject } from "../api/json.js";
import { Obstacle } from "../api/obstacle.js";
import type { Checked } from "../api/schema.js";
import { selectorProblemsOf, wholeReachOf, type ExperimentSpec, type FaultKind } from "../faults/common/kind.js";
import { paths } from "../kube/paths.js";
import type { KubeClient } from "../kube/client.js";
import { selectPeers, type PeerSelection } from "../selection/peers.js";
import type { Selection } from "../selection/selection.js";
import { Selectors } from "../selection/selectors.js";
import { namesService } from "../selection/common/spec.js";
import type { AnyTarget, ClusterView, SelectorObject } from "../selection/common/target.js";
import { readView } from "../selection/view.js";
import { forecastOf, missOf, type Forecast } from "./plan/forecast.js";
import { routerFromOutside } from "./plan/plugin-route.js";

export interface Proposal {
  fault: FaultKind;
  namespace: string;
  name: string;
  /** It has passed the kind's schema. */
  spec: ExperimentSpec;
}

interface PlanSettings {
  /** Pillion's. */
  ownNamespace: string;
  maxTargets: number;
  /** They count as if they had been applied. */
  selectors: SelectorObject[];
}

export interface Plan extends Forecast {
  kind: string;
  namespace: string;
  name: string;
  /** Where the spec has a `target`: the pods that it picks, and the Services that lead to them alone. */
  peers?: { sample: boolean; pods: Peer[]; services: Peer[] };
}

interface Peer {
  id: string;
  addresses: string[];
}

/** A port-forward takes a few more round trips than the controller needs. A command asks a plug-in once. */
const timing = { timeoutMs: 15_000, refreshMs: 60_000 };

/** Gives problems if admission would refuse the selector, or its plug-in cannot be asked. */
export async function plan(kube: KubeClient, proposal: Proposal, settings: PlanSettings): Promise<Checked<Plan>> {
  const { fault, namespace, name, spec } = proposal;
  const { ownNamespace, maxTargets } = settings;
  const view = await readFor(kube, proposal, settings.selectors);
  const selectors = new Selectors(view, { kube, ownNamespace, timing, router: routerFromOutside(kube, ownNamespace) });
  const type = fault.targets(spec);
  const problems = await selectorProblemsOf(fault, spec, { metadata: { namespace } }, selectors);
  if (problems.length > 0) return { problems };

  const seed = `${fault.kind}/${namespace}/${name}`;
  const select = (held: string[]): Promise<Selection<AnyTarget>> =>
    selectors.targetsOf({ spec, type, namespace, seed, held: new Set(held) });
  try {
    const { candidates } = await select([]);
    const blocked = new Map(candidates.flatMap((target) => missOf(fault, spec, target)).map((miss) => [miss.id, miss]));
    // The sample favours those that can be hit, so that it is empty only if every draw would be.
    const selection = await select(candidates.map(({ id }) => id).filter((id) => !blocked.has(id)));
    const planned = { kind: fault.kind, namespace, name, ...forecastOf(spec, selection, blocked, maxTargets) };
    const peerSpec = fault.peers?.(spec);
    if (!peerSpec) return { value: planned };
    const targets = new Set(planned.targets.map(({ id }) => id));
    const request = { spec: peerSpec, namespace, seed, held: new Set<string>(), targets };
    return { value: withPeers(planned, await selectPeers(request, { selectors, view })) };
  } catch (error) {
    if (!(error instanceof Obstacle)) throw error;
    return { problems: [{ field: "spec.selectorName", message: error.message }] };
  }
}

async function readFor(
  kube: KubeClient,
  { fault, spec, namespace }: Proposal,
  given: SelectorObject[],
): Promise<ClusterView> {
  const reach = wholeReachOf(fault, spec, namespace);
  if (namesService(spec)) return readView(kube, reach, { withPods: false, withServices: true });
  const peers = fault.peers?.(spec);
  const aims = peers ? [spec, peers] : [spec];
  const withNodes = aims.some(
    ({ selectorName, selector: { nodeSelectors } }) =>
      selectorName === undefined && isObject(nodeSelectors) && Object.keys(nodeSelectors).length > 0,
  );
  const find = async (name: string): Promise<SelectorObject | undefined> =>
    given.findLast(({ metadata }) => metadata?.name === name) ?? kube.find<SelectorObject>(paths.selectors(name));
  const found = await Promise.all(aims.flatMap(({ selectorName }) => selectorName ?? []).map(find));
  const selectors = found.filter((object) => object !== undefined);
  return readView(kube, reach, { withNodes, selectors, withServices: !!peers, withEndpoints: !!peers });
}

function withPeers(planned: Plan, { peers: { pods, services }, isDrawn, problems }: PeerSelection): Plan {
  const shown = ({ id, addresses }: Peer): Peer => ({ id, addresses });
  const peers = { sample: isDrawn, pods: pods.map(shown), services: services.map(shown) };
  return { ...planned, peers, problems: [...planned.problems, ...problems] };
}
