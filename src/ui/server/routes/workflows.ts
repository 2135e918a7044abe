import { z } from "zod";
import { InputError, messageOf } from "../../../api/errors.js";
import { annotation, workflowLabel } from "../../../api/names.js";
import type { StatusCheck } from "../../../api/stored/status-check.js";
import type { Workflow } from "../../../api/stored/workflow.js";
import { paths } from "../../../kube/paths.js";
import type { Cluster } from "../common/cluster.js";
import { annotate, remove, setPaused } from "../common/change.js";
import { named, route, inNamespace, shown } from "../common/route.js";
import { detailOf, newestFirst, seriesAround, summaryOf } from "../workflows/views.js";

const workflows = paths.chaos("workflows");

const shownRun = shown.transform((run) => ({ ...run, kind: "Workflow" }));

export const workflowRoutes = {
  "workflows/list": route(inNamespace, async ({ namespace }, cluster) =>
    (await cluster.watched<Workflow>(workflows(namespace))).map(summaryOf).sort(newestFirst),
  ),

  "workflows/get": route(named.extend({ lanePage: z.int().min(0) }), async ({ namespace, name, lanePage }, cluster) => {
    const all = await cluster.watched<Workflow>(workflows(namespace));
    // One that has just been made may not have come down the watch yet.
    const workflow =
      all.find(({ metadata }) => metadata?.name === name) ??
      (await cluster.client.find<Workflow>(workflows(namespace, name)));
    if (!workflow)
      throw new InputError(`there is no workflow ${name} in namespace ${namespace}; it may have been deleted`);
    const { checks, unread } = await checksOf(workflow, cluster);
    const detail = detailOf(workflow, checks, lanePage, Date.now());
    return { ...detail, unread, runs: seriesAround(detail, all.map(summaryOf)) };
  }),

  "workflows/pause": route(shownRun, (run, { client }) => setPaused(client, run, true)),
  "workflows/resume": route(shownRun, (run, { client }) => setPaused(client, run, false)),
  "workflows/abort": route(shownRun, (run, { client }) => annotate(client, run, { [annotation.abort]: "true" })),
  "workflows/delete": route(shownRun, (run, { client }) => remove(client, run)),
};

/** The tree and the score are worth showing without them. */
async function checksOf({ metadata }: Workflow, cluster: Cluster): Promise<{ checks: StatusCheck[]; unread?: string }> {
  const labelSelector = `${workflowLabel.uid}=${metadata?.uid ?? ""}`;
  try {
    return { checks: await cluster.watched(paths.chaos("statuschecks")(metadata?.namespace), { labelSelector }) };
  } catch (error) {
    return { checks: [], unread: messageOf(error) };
  }
}
