// All that can be said of a custom resource with no cluster. Admission and lint both start here.
import { z } from "zod";
import { formatDuration, parseDuration } from "../api/duration.js";
import { own } from "../api/json.js";
import type { KubeObject } from "../api/kubernetes.js";
import type { Limits } from "../api/limits.js";
import { annotation, switches } from "../api/names.js";
import { inspect, type Checked, type Flaw } from "../api/schema.js";
import { untilOf } from "../api/stored/until.js";
import { wholeReachOf } from "../faults/common/kind.js";
import { doubtOfValue } from "../selection/common/limit.js";
import { namesService, type Aim } from "../selection/common/spec.js";
import { droppedNulls } from "./applied.js";
import type { CustomResource, HeldExperiment } from "./common/custom-resource.js";

/** Each costs admission a call to the API server, and all must be answered within its ten seconds. */
const mostNamespaces = 100;

const anything = z.unknown().optional();
const envelope = z.strictObject({
  apiVersion: anything,
  kind: anything,
  metadata: anything,
  spec: z.looseObject({}),
  status: anything,
});

/** Gives the checked spec. The paths of flaws start at the object. */
export function vet(resource: CustomResource, object: KubeObject, limits: Limits): Checked<unknown, Flaw> {
  // A status and managed fields may be large, and are not the author's.
  const outer = inspect(envelope, { ...object, metadata: undefined, status: undefined });
  if (outer.problems) return outer;
  const spec = inspect(resource.spec.schema, outer.value.spec);
  const inSpec = spec.problems ?? [
    ...droppedNulls(resource.spec.schema, outer.value.spec, object),
    ...pastLimits(resource, spec.value, limits),
  ];
  const inName = spec.problems ? [] : overlongName(object, resource.longestName?.(spec.value));
  const problems = [
    ...inName,
    ...misspeltSwitches(object),
    ...wrongUntil(resource, object),
    ...under(["spec"], inSpec),
  ];
  return problems.length > 0 ? { problems } : spec;
}

/** What to warn of in a spec that `vet` gave. */
export function doubtsOf(resource: CustomResource, vetted: unknown): Flaw[] {
  const ofExperiments = resource.experiments(vetted).flatMap(({ path, fault, spec }) => {
    const ofValues = [...doubtsOfValue(spec), ...under(["target"], doubtsOfValue(fault.peers?.(spec)))];
    return under(["spec", ...path], [...ofValues, ...doubtsOfDuration(spec), ...(fault.doubts?.(spec) ?? [])]);
  });
  return [...under(["spec"], resource.doubts?.(vetted) ?? []), ...ofExperiments];
}

function doubtsOfValue(aim: Aim | undefined): Flaw[] {
  const message = aim && !namesService(aim) && doubtOfValue(aim);
  return message ? [{ path: ["value"], message }] : [];
}

function doubtsOfDuration({ duration }: HeldExperiment["spec"]): Flaw[] {
  const message = "is zero, so the experiment is over before its fault can go on; raise it, or remove it";
  return duration !== undefined && parseDuration(duration) === 0 ? [{ path: ["duration"], message }] : [];
}

function under(start: PropertyKey[], flaws: Iterable<Flaw>): Flaw[] {
  return Array.from(flaws, ({ path, message }) => ({ path: [...start, ...path], message }));
}

/** Whoever writes `True` or `yes` believes that the fault is off. */
function misspeltSwitches({ metadata }: KubeObject): Flaw[] {
  return switches
    .filter((name) => !["", "true", "false"].includes(own(metadata?.annotations, annotation[name]) ?? ""))
    .map((name) => ({
      path: ["metadata", "annotations", annotation[name]],
      message: `must be "true" to ${name}, or else "false"`,
    }));
}

/** Whoever writes it believes that the faults end by then. */
function wrongUntil({ kind }: CustomResource, object: KubeObject): Flaw[] {
  const until = untilOf(object);
  if (kind === "Schedule" || (!until.problems && until.value === Infinity)) return until.problems ?? [];
  const message = "ends only a Schedule; remove it, and set a duration or a deadline";
  return [{ path: ["metadata", "annotations", annotation.until], message }];
}

function overlongName({ metadata }: KubeObject, longest = Infinity): Flaw[] {
  const { length } = metadata?.name ?? "";
  const message = `has ${length} characters, and may have ${longest}, since its runs are named after it; shorten it`;
  return length > longest ? [{ path: ["metadata", "name"], message }] : [];
}

function pastLimits(resource: CustomResource, spec: unknown, limits: Limits): Flaw[] {
  const experiments = resource.experiments(spec);
  const flaws = [
    ...(resource.overlong?.(spec, limits.maxDurationMs) ?? []).map((path) => tooLong(path, limits.maxDurationMs)),
    ...experiments.flatMap((held) => under(held.path, excesses(held, limits))),
  ];
  if (flaws.length > 0) return flaws;
  const { size } = new Set(experiments.flatMap((held) => wholeReachOf(held.fault, held.spec, "")));
  const message = `reaches ${size} namespaces, and the maximum is ${mostNamespaces}; split the ${resource.kind}`;
  return size > mostNamespaces ? [{ path: [], message }] : [];
}

function tooLong(path: PropertyKey[], mostMs: number): Flaw {
  return { path, message: `is more than the maximum, ${formatDuration(mostMs)}; shorten it, or raise --max-duration` };
}

/** How many pods a selector matches is the controller's to judge. */
function* excesses({ fault, spec }: HeldExperiment, { maxDurationMs, maxTargets }: Limits): Generator<Flaw> {
  if (spec.duration !== undefined && parseDuration(spec.duration) > maxDurationMs) {
    yield tooLong(["duration"], maxDurationMs);
  }
  if (namesService(spec)) return;
  if (spec.mode === "fixed" && Number(spec.value) > maxTargets) {
    yield { path: ["value"], message: `is more than the maximum, ${maxTargets}; lower it, or raise --max-targets` };
  }
  const { length } = wholeReachOf(fault, spec, "");
  if (length > mostNamespaces) {
    const message = `reaches ${length} namespaces, and the maximum is ${mostNamespaces}; split the experiment`;
    yield { path: ["selector"], message };
  }
}
