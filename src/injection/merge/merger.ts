import type { Operation } from "fast-json-patch";
import { stringify } from "../../api/json.js";
import type { Pod } from "../../api/kubernetes.js";
import type { InjectionRecord } from "../../api/pod/records.js";
import { annotationRoom, markInjected, requestedName } from "./markers.js";
import { Memo } from "../common/memo.js";
import type { Rendered } from "../render/renderer.js";
import { declaredContainers, subjectOf } from "../common/sidecar.js";
import type { Plan, ResolvedName } from "./planned.js";
import { readsPod } from "../common/usable-template.js";
import { agentsIn, checkFit } from "./checks.js";
import { reserveContainers } from "./containers.js";
import { Merge } from "./merge.js";
import { outlineOf } from "./outline.js";
import { mergeSidecar } from "./sidecar.js";

export interface RenderedName {
  asked: ResolvedName;
  rendered: Rendered;
}

/** Shared between requests: never change it. */
export interface Merged {
  patch: Operation[];
  warnings: string[];
  records: InjectionRecord[];
  /** How many bytes the patch adds to the pod's annotations. */
  annotationGrowth: number;
}

/** Merges sidecars into pods, once for each outline of a pod. */
export class Merger {
  private results = newMemo();
  private controlCa: string | undefined;

  /** Throws Unmet. */
  merge(pod: Pod, plan: Plan, parts: RenderedName[], controlCa: string | undefined): Merged {
    if (controlCa !== this.controlCa) [this.results, this.controlCa] = [newMemo(), controlCa];
    const concerns = parts.map(({ rendered }) => rendered.concerns);
    const outline = outlineOf(pod, concerns, new Set(plan.kept.flatMap(({ containers }) => containers)));
    // The rest of the plan follows from the markers in the outline.
    let key = plan.names.join();
    for (const { asked, rendered } of parts) {
      key += ` ${rendered.id} ${asked.config?.name ?? ""} ${asked.config?.argumentsHash ?? ""}`;
    }
    return this.results.get(key + stringify(outline), () => mergeAll(outline, plan, parts, controlCa));
  }
}

/** Weighed in characters, with room for about a thousand workloads. */
function newMemo(): Memo<Merged> {
  return new Memo(4 << 20, (merged) => stringify(merged).length);
}

function mergeAll(outline: Pod, { names, kept }: Plan, parts: RenderedName[], controlCa: string | undefined): Merged {
  const merge = new Merge(outline);
  for (const { template, config, containers } of kept) {
    for (const name of containers) merge.injected.set(name, subjectOf(template, config));
  }
  const turnTo = ({ template, config }: ResolvedName): Merge => merge.as(subjectOf(template.name, config?.name));
  // Every injected container is known before anything is merged, so that none is taken for the application's.
  const pending = parts.filter(({ asked, rendered }) => {
    const fromPod = readsPod(asked.template);
    const present = reserveContainers(turnTo(asked), declaredContainers(rendered.sidecar), asked.recorded, fromPod);
    // Rendered from a pod that it has already changed, the rest of such a sidecar would describe the wrong pod.
    return !(present && fromPod);
  });
  for (const { asked, rendered } of pending) mergeSidecar(turnTo(asked), rendered.sidecar, controlCa);
  for (const { asked, rendered } of pending) checkFit(turnTo(asked), rendered.sidecar);

  const ranks = new Map(names.map((name, index) => [name, index]));
  const rank = (record: InjectionRecord): number => ranks.get(requestedName(record)) ?? -1;
  const records = [...kept, ...parts.map(recordOf)].sort((a, b) => rank(a) - rank(b));
  markInjected(merge, records, agentsIn(merge));
  const annotationGrowth = annotationRoom(outline) - annotationRoom(merge.pod);
  return { patch: merge.patch, warnings: merge.warnings, records, annotationGrowth };
}

function recordOf({ asked: { template, config }, rendered }: RenderedName): InjectionRecord {
  return {
    template: template.name,
    hash: template.hash,
    ...(config && { config: config.name, argumentsHash: config.argumentsHash }),
    containers: rendered.concerns.containers,
  };
}
