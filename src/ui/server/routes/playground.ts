// Nothing here writes to the cluster, and a trial does not even read it.
import { z } from "zod";
import { InputError } from "../../../api/errors.js";
import { own } from "../../../api/json.js";
import type { ConfigMap } from "../../../api/kubernetes.js";
import { enforceLabel } from "../../../injection/rules/pod-security.js";
import { paths } from "../../../kube/paths.js";
import { listConfigMaps, templatesIn } from "../../../sources/cluster.js";
import { writeDocument } from "../../../yaml/write.js";
import type { Cluster } from "../common/cluster.js";
import { injectorIn, podNamed, podsIn } from "../common/injector.js";
import { Sandbox } from "../playground/sandbox.js";
import { samplePod, shippedTemplates, templateTextOf, uninjected } from "../playground/starts.js";
import { named, namespaceName, objectName, route } from "../common/route.js";

const sandbox = new Sandbox();

const origin = z.enum(["shipped", "cluster"]);
const level = z.enum(["privileged", "baseline", "restricted"]);

async function templatesOf(from: z.output<typeof origin>, { client, rules }: Cluster): Promise<ConfigMap[]> {
  return from === "shipped" ? shippedTemplates() : listConfigMaps(client, templatesIn(rules));
}

const namesOf = (objects: ConfigMap[]): string[] => objects.map(({ metadata }) => metadata?.name ?? "").sort();

export const playgroundRoutes = {
  "playground/try": route(
    z.object({ template: z.string(), arguments: z.string(), pod: z.string(), level }),
    (draft, { rules, image }) => sandbox.try({ ...draft, rules, image }),
  ),

  "playground/templates": route(z.object({ origin }), async (input, cluster) =>
    namesOf(await templatesOf(input.origin, cluster)),
  ),

  "playground/template": route(z.object({ origin, name: objectName }), async (input, cluster) => ({
    template: templateTextOf(input.name, await templatesOf(input.origin, cluster)),
    arguments: "",
  })),

  "playground/config": route(z.object({ namespace: namespaceName, name: z.string() }), async (input, cluster) => {
    const { catalog } = await injectorIn(input.namespace, cluster);
    const [entry] = catalog.configsNamed(input.namespace, input.name);
    if (!entry?.config) throw new InputError(`there is no sound config ${input.name} in namespace ${input.namespace}`);
    const { template, arguments: given } = entry.config;
    return {
      template: templateTextOf(template, await templatesOf("cluster", cluster)),
      arguments: Object.keys(given).length > 0 ? writeDocument(given) : "",
    };
  }),

  "playground/pods": route(z.object({ namespace: namespaceName }), async ({ namespace }, cluster) =>
    namesOf(await podsIn(namespace, cluster)),
  ),

  "playground/sample": route(z.object({}), () => ({ pod: samplePod })),

  "playground/pod": route(named, async (input, cluster) => {
    const [pod, { metadata }] = await Promise.all([
      podNamed(input.namespace, input.name, cluster),
      cluster.client.get(paths.namespaces(input.namespace)),
    ]);
    const { text, note } = await uninjected(pod, cluster.client);
    return { pod: text, note, level: level.catch("privileged").parse(own(metadata?.labels, enforceLabel)) };
  }),
};
