// The target of a spec that names one Service, where others have a selector and a mode.
import { didYouMean } from "../api/nearest.js";
import { whyNone } from "./account.js";
import type { Selection } from "./selection.js";
import { sortNamespaces, type PassedOver } from "./sieve.js";
import type { ServiceAim } from "./common/spec.js";
import { wholeService, type ClusterView, type ServiceTarget } from "./common/target.js";

export function selectService(
  { serviceName: name, serviceNamespace }: ServiceAim,
  place: { namespace: string; ownNamespace: string },
  view: ClusterView,
): Selection<ServiceTarget> {
  const namespace = serviceNamespace ?? place.namespace;
  const { closed } = sortNamespaces([namespace], view, place.ownNamespace);
  if (closed.length > 0) return { targets: [], candidates: [], problem: whyNone(closed, []), passedOver: () => closed };

  const service = view.service(namespace, name);
  const targets = service ? [wholeService(service)] : [];
  if (service) return { targets, candidates: targets, passedOver: () => [] };

  const others = Array.from(view.services(namespace), ({ metadata }) => metadata?.name ?? "");
  const remedy = didYouMean(name, others) ?? "create it, or correct serviceName";
  const missing: PassedOver = { id: `${namespace}/${name}`, reason: "NotFound", message: "no such Service" };
  const problem = { reason: "NoMatch", message: `there is no Service ${missing.id}; ${remedy}` } as const;
  return { targets, candidates: targets, problem, passedOver: () => [missing] };
}
