import { z } from "zod";
import { chaosGroup, chaosVersion } from "../api/names.js";
import type { CustomResource } from "../controller/common/custom-resource.js";
import { fieldOfKind } from "../controller/common/embedded.js";
import { customResources, definitionName } from "../controller/resources.js";
import { controller } from "./settings.js";

type JsonSchema = z.core.JSONSchema.JSONSchema;

/** The part of OpenAPI that a CRD takes, as far as we use it. */
interface Structural {
  description?: string;
  type?: string;
  nullable?: true;
  properties?: Record<string, Structural>;
  additionalProperties?: Structural;
  items?: Structural;
  "x-kubernetes-int-or-string"?: true;
  "x-kubernetes-preserve-unknown-fields"?: true;
}

const unpruned = { "x-kubernetes-preserve-unknown-fields": true } as const;
const age = { name: "Age", type: "date", jsonPath: ".metadata.creationTimestamp" };

export function definitionOf(resource: CustomResource): object {
  const { kind, plural, scope, description, spec, status } = resource;
  const properties = {
    spec: {
      ...structural(z.toJSONSchema(spec.schema, { io: "input", unrepresentable: "any" })),
      description: spec.isMutable ? "What is asked for." : "What is asked for. It cannot change once created.",
    },
    status: status && { description: status.description, type: "object", ...unpruned },
  };
  const version = {
    name: chaosVersion,
    served: true,
    storage: true,
    subresources: status && { status: {} },
    additionalPrinterColumns: [...(status?.columns ?? []), ...spec.columns, age],
    schema: { openAPIV3Schema: { description, type: "object", ...unpruned, properties } },
  };
  // A Selector is no experiment, and must outlive `kubectl delete chaos --all`.
  const categories = scope === "Namespaced" ? ["chaos"] : undefined;
  const names = { kind, listKind: `${kind}List`, plural, singular: kind.toLowerCase(), categories };
  return {
    apiVersion: "apiextensions.k8s.io/v1",
    kind: "CustomResourceDefinition",
    metadata: { name: definitionName(resource), labels: controller.labels },
    spec: { group: chaosGroup, scope, names, versions: [version] },
  };
}

/**
 * Names, types and descriptions, and no rule beyond them. The API server prunes and checks before it asks the webhook,
 * so a misspelt field would be dropped unseen, or refused as a missing one.
 */
function structural(schema: JsonSchema | boolean | undefined): Structural {
  if (typeof schema !== "object") return unpruned;
  const description = descriptionOf(schema);
  const variants = schema.anyOf ?? schema.oneOf;
  if (variants) return { ...variants.map(structural).reduce(either), ...(description && { description }) };
  const { type, properties, additionalProperties: values, items } = schema;
  if (typeof type !== "string") return { description, ...unpruned };
  if (type === "array") return { description, type, items: structural(Array.isArray(items) ? true : items) };
  if (type !== "object") return { description, type };
  if (!properties && typeof values === "object" && values.type) {
    // Otherwise the API server drops an entry that has no value, which would widen a selector.
    return { description, type, additionalProperties: { ...structural(values), nullable: true } };
  }
  const fields = Object.entries(properties ?? {}).map(([name, field]) => [name, fieldOf(name, field)] as const);
  return { description, type, ...unpruned, properties: properties && Object.fromEntries(fields) };
}

/** The spec of another kind stays open, which keeps the CRDs small. `kubectl explain` has it under that kind. */
function fieldOf(name: string, schema: JsonSchema | boolean): Structural {
  const field = structural(schema);
  const isNested = field.properties && customResources.some(({ kind }) => fieldOfKind(kind) === name);
  return isNested ? { description: field.description, type: "object", ...unpruned } : field;
}

function descriptionOf({ description, enum: choices }: JsonSchema): string | undefined {
  if (!choices || choices.every((choice) => description?.includes(String(choice)))) return description;
  return `${description ?? ""} Values: ${choices.join(", ")}.`.trim();
}

/** A schema that takes what either takes. */
function either(one: Structural, other: Structural): Structural {
  const description = one.description ?? other.description;
  const types = [one.type, other.type];
  if (types.includes("integer") && types.includes("string")) return { description, "x-kubernetes-int-or-string": true };
  if (one.type !== other.type) return { description, ...unpruned };
  if (!one.properties || !other.properties) return { ...other, ...one, description };
  const properties = { ...one.properties };
  for (const [name, field] of Object.entries(other.properties)) {
    const known = properties[name];
    properties[name] = known ? either(known, field) : field;
  }
  return { ...one, description, properties };
}
