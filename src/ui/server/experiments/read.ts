import { messageOf } from "../../../api/errors.js";
import type { Experiment, TargetRecord } from "../../../api/stored/experiment.js";
import type { KubeObject } from "../../../api/kubernetes.js";
import type { Schedule, SkippedTicks } from "../../../api/stored/schedule.js";
import { ownerOf } from "../../../controller/common/children.js";
import { resourceOf } from "../../../controller/resources.js";
import { faultKinds } from "../../../faults/index.js";
import { hasStatus } from "../../../kube/errors.js";
import { writeDocument } from "../../../yaml/write.js";
import type { Cluster } from "../common/cluster.js";
import { pathOf, type Named } from "../common/named.js";
import { experimentRow, inOrder, scheduleRow, type ExperimentRow, type ScheduleRow } from "./row.js";

export interface Overview {
  experiments: ExperimentRow[];
  schedules: ScheduleRow[];
  /** The kinds that could not be listed, while others could. */
  unread: { kind: string; why: string }[];
}

export interface ExperimentDetail {
  experiment: ExperimentRow;
  startTime?: string;
  targets: TargetRecord[];
  warnings: string[];
  yaml: string;
}

export interface ScheduleDetail {
  schedule: ScheduleRow;
  runs: ExperimentRow[];
  /** Why its runs could not be listed. */
  unread?: string;
  skips: SkippedTicks[];
  yaml: string;
}

export const listedKinds = [...faultKinds.map(({ kind }) => kind), "Schedule"];

export async function overview(cluster: Cluster, namespace: string | undefined): Promise<Overview> {
  const found: Overview = { experiments: [], schedules: [], unread: [] };
  const lists = await Promise.allSettled(listedKinds.map((kind) => cluster.watched(pathOf(kind, namespace))));
  for (const [index, list] of lists.entries()) {
    const kind = listedKinds[index] ?? "";
    if (list.status === "rejected") {
      const isPartial = hasStatus(list.reason, 403, 404) && lists.some(({ status }) => status === "fulfilled");
      if (!isPartial) throw list.reason;
      found.unread.push({ kind, why: messageOf(list.reason) });
    } else if (kind === "Schedule") found.schedules = inOrder(list.value.map(scheduleRow));
    else for (const experiment of list.value) found.experiments.push(experimentRow(kind, experiment));
  }
  return { ...found, experiments: inOrder(found.experiments) };
}

/** Null if there is no such object. */
export async function detail(
  cluster: Cluster,
  { kind, namespace, name }: Named,
): Promise<ExperimentDetail | ScheduleDetail | null> {
  const [object] = await cluster.watched(pathOf(kind, namespace), { fieldSelector: `metadata.name=${name}` });
  if (!object) return null;
  return kind === "Schedule" ? scheduleDetail(cluster, object) : experimentDetail(kind, object);
}

function experimentDetail(kind: string, object: Experiment): ExperimentDetail {
  const { startTime, experiment, warnings = [] } = object.status ?? {};
  const targets = experiment?.containerRecords ?? [];
  return { experiment: experimentRow(kind, object), startTime, targets, warnings, yaml: yamlOf(object) };
}

async function scheduleDetail(cluster: Cluster, object: Schedule): Promise<ScheduleDetail> {
  const schedule = scheduleRow(object);
  const { type = "", namespace, uid } = schedule;
  const known = { schedule, skips: object.status?.skips?.toReversed() ?? [], yaml: yamlOf(object) };
  try {
    const all = resourceOf(type) ? await cluster.watched(pathOf(type, namespace)) : [];
    const runs = all.filter((run) => ownerOf(run)?.uid === uid).map((run) => experimentRow(type, run));
    return { ...known, runs: inOrder(runs) };
  } catch (error) {
    if (!hasStatus(error, 403, 404)) throw error;
    return { ...known, runs: [], unread: messageOf(error) };
  }
}

/** Without the two records of who wrote what, which are longer than the rest. */
function yamlOf({ apiVersion, kind, metadata, ...rest }: KubeObject): string {
  const kept = Object.entries(metadata?.annotations ?? {}).filter(
    ([key]) => !key.endsWith("/last-applied-configuration"),
  );
  const annotations = kept.length > 0 ? Object.fromEntries(kept) : undefined;
  return writeDocument({ apiVersion, kind, metadata: { ...metadata, annotations, managedFields: undefined }, ...rest });
}
