// The chart's values, once: values.yaml has their defaults, and values.schema.json their rules.
import { Document, isMap, isScalar } from "yaml";
import { z } from "zod";
import { installed } from "../../api/names.js";
import { allowed, controller, injector, purger, type Program } from "../settings.js";
import { resourcesOf } from "../workload.js";

const label = "[a-z0-9]([-a-z0-9]{0,61}[a-z0-9])?";
const matching = (pattern: string): z.ZodString => z.string().regex(new RegExp(`^(${pattern})$`));
const group = (shape: z.ZodRawShape): z.ZodType => z.strictObject(shape);
const texts = z.record(z.string(), z.string());
const quantities = z.record(z.string(), z.union([z.string(), z.number()])).optional();
const anything = z.record(z.string(), z.unknown()).optional();

const value = (schema: z.ZodType, fallback: unknown, description: string): z.ZodType =>
  schema.optional().meta({ default: fallback, description });
/** One that a template reads whatever it is, so that null is refused and not taken for empty. */
const needed = (schema: z.ZodType, fallback: unknown, description: string): z.ZodType =>
  schema.meta({ default: fallback, description });

const resources = (program: Program): z.ZodType =>
  needed(group({ requests: quantities, limits: quantities }), resourcesOf(program), "Of its container.");

const toleration = group({
  key: z.string().optional(),
  operator: z.string().optional(),
  value: z.string().optional(),
  effect: z.enum(["", "NoSchedule", "PreferNoSchedule", "NoExecute"]).optional(),
  tolerationSeconds: z.int().optional(),
});

/** A registry, then a path with no tag. It stands unescaped in the admission policies. */
const repository = matching("(([\\w.-]+|\\[[0-9a-fA-F:]+\\])(:[0-9]+)?/)?[\\w.-]+(/[\\w.-]+)*");

const secretName = matching(`|${label}(\\.${label})*`)
  .max(253)
  .meta({ not: { enum: [installed.servingSecret, installed.controlSecret, installed.controllerSecret] } });

const values = group({
  image: group({
    repository: needed(repository, "pillion", "Of Pillion's pods and of the sidecars."),
    tag: value(matching("|([\\w][\\w.-]*)?\\w"), "", "The chart's appVersion, if empty."),
    digest: value(matching("|sha256:[0-9a-f]{64}"), "", "Such as sha256:0a1b..., to pin the image."),
    pullPolicy: needed(z.enum(["IfNotPresent", "Always", "Never"]), "IfNotPresent", "For Pillion's own pods."),
  }),
  imagePullSecrets: value(
    z.array(group({ name: z.string() })),
    [],
    "For Pillion's own pods. A sidecar uses its pod's.",
  ),
  replicas: needed(z.int().min(1).max(allowed.replicas), 2, "How many pods of each program to run."),
  nodeSelector: value(texts, { "kubernetes.io/os": "linux" }, "For Pillion's own pods, as are the next four."),
  tolerations: value(z.array(toleration), [], ""),
  affinity: value(group({ nodeAffinity: anything, podAffinity: anything, podAntiAffinity: anything }), {}, ""),
  priorityClassName: value(z.string(), "", ""),
  podAnnotations: value(texts, {}, ""),
  injector: group({
    failurePolicy: needed(z.enum(["Ignore", "Fail"]), "Ignore", "For a pod when no replica answers: Ignore or Fail."),
    onError: needed(z.enum(["admit", "deny"]), "admit", "For a pod whose request cannot be met: admit or deny."),
    resources: resources(injector),
  }),
  templates: group({ enabled: needed(z.boolean(), true, "Installs the sidecar templates that ship with Pillion.") }),
  controller: group({
    enabled: needed(z.boolean(), false, "Adds the CRDs and the controller, which runs experiments."),
    args: value(z.array(z.string().regex(allowed.controllerArg)), [], "Its flags, such as --max-targets=50."),
    attach: needed(z.boolean(), true, "Lets it attach an agent to a running pod."),
    tasks: needed(z.boolean(), true, "Lets it run a workflow's Task, and read logs."),
    resources: resources(controller),
  }),
  certificates: group({
    source: needed(
      z.enum(["pillion", "cert-manager", "secret"]),
      "pillion",
      "Who makes the serving certificate: pillion, cert-manager, or secret for your own.",
    ),
    secretName: value(secretName, "", "The TLS Secret to serve. With cert-manager, pillion-serving-cert if empty."),
    ca: value(z.string(), "", "With secret: its CA, in PEM. If empty, cert-manager is asked to fill in caBundle."),
    issuerRef: value(
      group({ name: z.string().optional(), kind: z.string().optional(), group: z.string().optional() }),
      {},
      "With cert-manager: your issuer. If empty, the chart makes a CA of its own.",
    ),
  }),
  purge: group({ resources: resources(purger) }).describe("The Job that ends every fault before an uninstall."),
  // Helm gives it to every subchart.
  global: anything,
});

type JsonSchema = z.core.JSONSchema.JSONSchema;

export function valuesSchema(): JsonSchema {
  return z.toJSONSchema(values, { target: "draft-7" });
}

/** In YAML, with each description as a comment. */
export function defaultValues(): string {
  const schema = valuesSchema();
  const document = new Document(defaultOf(schema), { version: "1.1", aliasDuplicateObjects: false });
  comment(document.contents, schema);
  return document.toString({ directives: false });
}

function defaultOf(schema: JsonSchema): unknown {
  if (schema.default !== undefined || !schema.properties) return schema.default;
  const fields = Object.entries(schema.properties);
  return Object.fromEntries(fields.map(([name, field]) => [name, defaultOf(field as JsonSchema)]));
}

function comment(node: unknown, { properties }: JsonSchema): void {
  for (const { key, value: inner } of isMap(node) ? node.items : []) {
    const field = isScalar(key) ? properties?.[String(key.value)] : undefined;
    if (!isScalar(key) || typeof field !== "object") continue;
    if (field.description) key.commentBefore = ` ${field.description}`;
    comment(inner, field);
  }
}
