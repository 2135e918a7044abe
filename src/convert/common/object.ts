// The objects that are printed: their metadata, and the checks of `pillion lint`.
import { createHash } from "node:crypto";
import { stringify, type JsonObject } from "../../api/json.js";
import { isDnsSubdomain, isLabelKey, isLabelValue } from "../../api/labels.js";
import type { Limits } from "../../api/limits.js";
import { annotation, chaosApiVersion } from "../../api/names.js";
import { quoted } from "../../api/quoted.js";
import { describeProblems, problemOf, type Flaw } from "../../api/schema.js";
import { flawsOf } from "../../controller/lint.js";
import type { Field } from "./field.js";
import type { ConvertOptions } from "./options.js";
import { orLeaveOut } from "./refusal.js";

/** An object, less its metadata. */
export interface BareObject {
  kind: string;
  spec: JsonObject;
  isPaused?: boolean;
  /** For its name, where one object of the input gives two. */
  suffix?: string;
}

// prettier-ignore
const setByTheServer = [
  "uid", "resourceVersion", "generation", "selfLink", "managedFields", "creationTimestamp", "finalizers",
];
const ofOtherTools = /^(kubectl\.kubernetes\.io|workflows\.argoproj\.io)\//;

export function nameOf(root: Field): string {
  const [name, stem] = [root.at("metadata", "name").text(), root.at("metadata", "generateName").text()];
  if (!name && !stem) root.at("metadata").note("has no name, so the object is named converted");
  return name || stem.replace(/[-.]+$/, "") || "converted";
}

/** Gives each the metadata of `root`. Throws FieldRefusal if lint has an error for any. */
export function objectsOf(
  root: Field,
  bareObjects: BareObject[],
  options: ConvertOptions,
  name = nameOf(root),
): JsonObject[] {
  const from = root.at("metadata");
  from.skip(...setByTheServer);
  root.skip("apiVersion", "kind", "status");
  const given = from.at("namespace").text();
  const namespace = options.namespace ?? (given || undefined);
  const labels = mapOf(from.at("labels"), isLabelValue);
  const annotations = mapOf(from.at("annotations"), () => true);
  return bareObjects.map(({ kind, spec, isPaused, suffix = "" }) => {
    const fitted = fit(name + suffix, kind === "Schedule" ? (spec.type === "Workflow" ? 51 : 57) : 63);
    if (fitted !== name + suffix) from.note(`the ${kind} is named ${fitted}, to fit the rules for its name`);
    const metadata = {
      name: fitted,
      namespace,
      labels,
      annotations: isPaused ? { ...annotations, [annotation.pause]: "true" } : annotations,
    };
    const object = { apiVersion: chaosApiVersion, kind, metadata, spec };
    for (const doubt of lint(object, root, options.limits)) root.error(`pillion lint warns of the ${kind}: ${doubt}`);
    return object;
  });
}

/** Throws FieldRefusal at `place` if lint would refuse it, so that one bad step does not take the rest with it. */
export function vetObject({ kind, spec }: BareObject, place: Field, limits: Limits): void {
  lint({ apiVersion: chaosApiVersion, kind, metadata: { name: "step" }, spec }, place, limits);
}

/** Gives the warnings. */
function lint(object: JsonObject & { kind: string }, place: Field, limits: Limits): string[] {
  const { errors, doubts = [] } = flawsOf(JSON.parse(stringify(object)) as JsonObject, limits);
  const describe = (flaw: Flaw): string => describeProblems([problemOf(flaw)]);
  if (errors.length === 0) return doubts.map(describe);
  throw place.refusal(`Pillion would refuse the ${object.kind}: ${errors.map(describe).join(" | ")}`);
}

function mapOf(map: Field, isValue: (text: string) => boolean): JsonObject | undefined {
  const entries = map.entries().flatMap(([key, field]) => {
    if (ofOtherTools.test(key) || key === "probeRef") {
      field.skip();
      return [];
    }
    const entry = orLeaveOut(field, "this entry", (): [string, string] => {
      const text = field.text();
      if (!isLabelKey(key) || !isValue(text)) throw field.refusal(`Kubernetes refuses ${quoted(`${key}: ${text}`)}`);
      return [key, text];
    });
    return entry ? [entry] : [];
  });
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** A valid name of at most `longest` characters. Long names that differ stay different. */
export function fit(name: string, longest: number): string {
  const words = name
    .normalize("NFD")
    .replace(/\p{M}/gu, "")
    .toLowerCase()
    .match(/[a-z0-9]+/g) ?? ["unnamed"];
  const valid = isDnsSubdomain(name) && !name.includes(".") ? name : words.join("-");
  if (valid.length <= longest) return valid;
  const digest = createHash("sha256").update(name).digest("hex").slice(0, 5);
  return `${valid.slice(0, longest - 6).replace(/-+$/, "")}-${digest}`;
}
