import { z } from "zod";
import { isObject, type JsonObject } from "../api/json.js";
import { isDnsLabel, isDnsSubdomain } from "../api/labels.js";
import type { Limits } from "../api/limits.js";
import { chaosApiVersion } from "../api/names.js";
import { didYouMean } from "../api/nearest.js";
import { quoted } from "../api/quoted.js";
import { describeProblems, inspect, problemOf, type Flaw } from "../api/schema.js";
import type { Finding, Severity } from "../injection/common/finding.js";
import type { FileObject } from "../sources/documents.js";
import { lineOf, repeatedKeys } from "../yaml/places.js";
import { customResources, resourceOf } from "./resources.js";
import { doubtsOf, vet } from "./vet.js";

const textMap = z.record(z.string(), z.string().nullable()).optional();
const setByOthers = [
  ...["uid", "resourceVersion", "generation", "selfLink", "managedFields", "ownerReferences", "finalizers"],
  ...["creationTimestamp", "deletionTimestamp", "deletionGracePeriodSeconds"],
];

/** What the API server checks of any object before it asks the webhook. */
export const anyObject = z.looseObject({
  apiVersion: z.literal(chaosApiVersion),
  metadata: z
    .strictObject({
      name: z.string().refine(isDnsSubdomain, "may hold only lower-case letters, digits, - and .").optional(),
      generateName: z.string().optional(),
      namespace: z
        .string()
        .refine((name) => name === "" || isDnsLabel(name), "may hold only lower-case letters, digits and -")
        .optional(),
      labels: textMap,
      annotations: textMap,
      ...Object.fromEntries(setByOthers.map((field) => [field, z.unknown().optional()])),
    })
    .refine(({ name, generateName }) => name ?? generateName, { path: ["name"], error: "is required" }),
});

/** What `kubectl apply` would refuse or warn of in an object that means to be one of ours, as far as a file tells. */
export function lintResource({ value, tree }: FileObject, file: string, limits: Limits): Finding[] {
  const name = isObject(value.metadata) ? value.metadata.name : undefined;
  const subject = [value.kind, name].filter(isWord).join(" ");
  const findingOf = (severity: Severity, flaw: Flaw): Finding => ({
    severity,
    subject,
    file,
    fileLine: lineOf(tree, flaw.path),
    message: describeProblems([problemOf(flaw)]),
  });
  const { errors, doubts = [] } = flawsOf(value, limits);
  return [
    ...errors.map((flaw) => findingOf("error", flaw)),
    ...doubts.map((flaw) => findingOf("warning", flaw)),
    ...repeatedKeys(tree).map((path) => findingOf("warning", { path, message: "is written twice; remove one" })),
  ];
}

/** Whether it can stand in a message without quotes. */
function isWord(value: unknown): value is string {
  return typeof value === "string" && /^[\w.-]{1,253}$/.test(value);
}

/** The same, with paths in place of lines. */
export function flawsOf(object: JsonObject, limits: Limits): { errors: Flaw[]; doubts?: Flaw[] } {
  const resource = resourceOf(object.kind);
  if (!resource) return { errors: [{ path: ["kind"], message: unknownKind(object.kind) }] };
  const { apiVersion, metadata } = object;
  const outer = inspect(anyObject, { apiVersion, metadata }).problems;
  // What is wrong with the metadata has been said, and must not hide what is wrong with the spec.
  const vetted = vet(resource, outer ? { ...object, metadata: {} } : object, limits);
  const errors = [...(outer ?? []), ...(vetted.problems ?? [])];
  return vetted.problems ? { errors } : { errors, doubts: doubtsOf(resource, vetted.value) };
}

function unknownKind(kind: unknown): string {
  const known = customResources.map((resource) => resource.kind);
  const choice = `Pillion has ${known.join(", ")}`;
  if (typeof kind !== "string") return `is required; ${choice}`;
  if (kind === "IoChaos") return `"IoChaos" is Chaos Mesh 0.9's; \`pillion convert\` makes an IOChaos of it`;
  // Chaos Mesh's other kinds are as near to ours as a slip of the pen: DNSChaos is not a misspelt IOChaos.
  const isOtherKind = /^[A-Z]\w+Chaos$/.test(kind) && !known.some((ours) => ours.toLowerCase() === kind.toLowerCase());
  return `${quoted(kind)} is not supported; ${(!isOtherKind && didYouMean(kind, known)) || choice}`;
}
