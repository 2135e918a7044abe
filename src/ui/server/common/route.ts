import { z } from "zod";
import { InputError } from "../../../api/errors.js";
import { isDnsLabel, isDnsSubdomain } from "../../../api/labels.js";
import type { Cluster } from "./cluster.js";

/** One thing that the page can ask for. `Input` is only there for the page's types. */
export interface Route<Input, Result> {
  input?: Input;
  answer(body: unknown, cluster: Cluster): Promise<Result>;
}

/** An `InputError` that `answer` throws is shown to the user as it is. */
export function route<Schema extends z.ZodType, Result>(
  schema: Schema,
  answer: (input: z.output<Schema>, cluster: Cluster) => Result | Promise<Result>,
): Route<z.input<Schema>, Result> {
  return {
    async answer(body, cluster) {
      const checked = schema.safeParse(body);
      if (checked.success) return answer(checked.data, cluster);
      const flaws = checked.error.issues.map(({ path, message }) => `${path.join(".") || "the request"}: ${message}`);
      throw new InputError(flaws.join("; "));
    },
  };
}

export const namespaceName = z.string().refine(isDnsLabel, "write up to 63 lower-case letters, digits and dashes");

/** It goes into a path, where `..` would name something else. */
export const objectName = z.string().refine(isDnsSubdomain, "this is not an object's name");

export const named = z.object({ namespace: namespaceName, name: objectName });

/** With the UID, a click cannot land on a later object of the same name. An empty one would be no precondition. */
export const shown = named.extend({ uid: z.string().min(1) });

/** One namespace or, without it, all. */
export const inNamespace = z.object({ namespace: namespaceName.optional() });
