// A client-side `kubectl apply` drops every null before it sends, so a label with no value would leave its selector
// matching every pod. The copy that it keeps in an annotation still has the null.
import { isDeepStrictEqual } from "node:util";
import type { z } from "zod";
import { isObject, own } from "../api/json.js";
import type { KubeObject } from "../api/kubernetes.js";
import { withClause } from "../api/nearest.js";
import { inspect, type Flaw } from "../api/schema.js";
import { objectIn } from "../faults/common/edit.js";
import { lastApplied } from "./common/trim.js";

/** Of a spec that passes `schema`: what it would have been refused for, had its nulls been sent. */
export function droppedNulls(schema: z.ZodType, spec: unknown, object: KubeObject): Flaw[] {
  const written = withNullsOf(objectIn(object, lastApplied).spec, spec);
  if (isDeepStrictEqual(written, spec)) return [];
  const { problems = [] } = inspect(schema, written);
  return problems.map(({ path, message }) => ({ path, message: withClause(message, "then apply the file again") }));
}

/** The copy may be older than the spec, so nothing else is taken from it. */
function withNullsOf(copy: unknown, value: unknown): unknown {
  if (Array.isArray(copy) && Array.isArray(value)) return value.map((item, index) => withNullsOf(copy[index], item));
  if (!isObject(copy) || !isObject(value)) return value;
  const nulls = Object.entries(copy).filter(([, member]) => member === null);
  const members = Object.entries(value).map(([key, member]) => [key, withNullsOf(own(copy, key), member)] as const);
  return Object.fromEntries([...nulls, ...members]);
}
