import { readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../../support/cli.js";
import { template } from "./objects.js";

/** A file of templates/, as it ships. */
export const shippedTemplate = (name: string) => readFileSync(join(root, "templates", `${name}.yaml`), "utf8");

/** The least that shows which version of a template a pod got: it sets the variable GREETING. */
export const greeter = (name: string, greeting: string) =>
  template(name, `env: [{ name: GREETING, value: "${greeting}" }]`);

export const greetingOf = (pod) => pod.spec.containers[0].env?.find(({ name }) => name === "GREETING")?.value;

export const whyNotInjected = (pod) => pod.metadata.annotations?.["pillion.dev/not-injected"];
