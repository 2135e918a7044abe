import { z } from "zod";
import { injectionsOf } from "../../../api/pod/records.js";
import { explainExisting } from "../../../injection/explain.js";
import { describeFinding } from "../../../injection/common/finding.js";
import { heldBy } from "../../../injection/merge/markers.js";
import { standingOf, type Standing } from "../../../injection/standing.js";
import { aimed } from "../common/aimed.js";
import { homeOf, injectorIn, podNamed, podsIn } from "../common/injector.js";
import { named, route, inNamespace } from "../common/route.js";

export interface PodRow extends Standing {
  namespace: string;
  name: string;
  remedy?: string;
}

/** What needs a look comes first. */
const order: Standing["state"][] = ["missing", "outdated", "injected", "attached", "skipped"];

export const podRoutes = {
  /** Without a `state`, those that have or ask for a sidecar, as `pillion status` lists them. */
  "pods/list": route(inNamespace.extend({ state: z.enum(order).optional() }), async (input, cluster) => {
    const [injector, pods] = await Promise.all([
      injectorIn(input.namespace, cluster),
      podsIn(input.namespace, cluster),
    ]);
    const counts = { missing: 0, outdated: 0, injected: 0, attached: 0, skipped: 0 };
    const rows: PodRow[] = [];
    for (const pod of pods) {
      const facts = [pod, homeOf(pod, injector), injector.catalog, { image: cluster.image }] as const;
      const standing = standingOf(...facts);
      const { state, message } = standing;
      counts[state]++;
      if (input.state ? state !== input.state : state === "skipped") continue;
      const { namespace = "", name = "" } = pod.metadata ?? {};
      const { remedy, steps } = explainExisting(...facts);
      // The message of a request that cannot be met ends in its remedy, which is shown apart.
      const problem = state === "missing" ? steps.find(({ passed }) => !passed)?.text : undefined;
      rows.push({ namespace, name, ...standing, message: problem ?? message, ...(state !== "attached" && { remedy }) });
    }
    rows.sort(
      (a, b) =>
        order.indexOf(a.state) - order.indexOf(b.state) ||
        a.namespace.localeCompare(b.namespace) ||
        a.name.localeCompare(b.name),
    );
    return { rows: aimed(rows, cluster.commands), counts, broken: injector.catalog.errors().map(describeFinding) };
  }),

  "pods/explain": route(named, async (input, cluster) => {
    const [injector, pod] = await Promise.all([
      injectorIn(input.namespace, cluster),
      podNamed(input.namespace, input.name, cluster),
    ]);
    const facts = [pod, homeOf(pod, injector), injector.catalog, { image: cluster.image }] as const;
    return {
      standing: aimed(standingOf(...facts), cluster.commands),
      explanation: aimed(explainExisting(...facts), cluster.commands),
      sidecars: injectionsOf(pod)
        .filter(heldBy(pod))
        .map(({ template, config, containers }) => ({ template, config, containers: containers.join(", ") })),
    };
  }),
};
