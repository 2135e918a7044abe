// What a template, its arguments and a pod come to, by the injector's own code and with no cluster.
import { isObject, type JsonObject } from "../../../api/json.js";
import type { ConfigMap, KubeObject } from "../../../api/kubernetes.js";
import { annotation, namespaceLabel } from "../../../api/names.js";
import { applied } from "../../../injection/applied.js";
import { argumentsOf } from "../../../injection/common/arguments.js";
import { Catalog, type CatalogRules } from "../../../injection/catalog.js";
import type { Severity } from "../../../injection/common/finding.js";
import { lintConfigMap } from "../../../injection/lint.js";
import { enforceLabel } from "../../../injection/rules/pod-security.js";
import { templateKey } from "../../../injection/entries/template-entry.js";
import { injectWorkload, podPathOf, valueAt } from "../../../injection/workload.js";
import { parseYamlFile } from "../../../sources/documents.js";
import { hasPod } from "../../../sources/field-types.js";
import { diffObjects } from "../../../yaml/diff.js";
import { YamlError } from "../../../yaml/error.js";

/** The three texts that the user edits. */
export type Pane = "template" | "arguments" | "pod";

export interface TrialDraft extends Record<Pane, string> {
  /** The Pod Security level of the pod's namespace. */
  level: string;
}

export interface Job extends TrialDraft {
  rules: CatalogRules;
  image: string;
}

export interface Remark {
  severity: Severity;
  /** Absent where no one text is to blame. */
  pane?: Pane;
  line?: number;
  message: string;
}

export interface Trial {
  remarks: Remark[];
  /** Those that the template reads. */
  arguments: { name: string; optional: boolean }[];
  /** Absent if the pod is not injected. */
  diff?: string;
  reason?: string;
  remedy?: string;
}

/** Of both the template and the config. */
const name = "playground";
const configHead = [`name: ${name}`, `template: ${name}`, "arguments:"];

export function tryDraft(job: Job): Trial {
  const catalog = new Catalog(job.rules);
  const remarks = configMapsOf(job)
    .flatMap((configMap) => lintConfigMap(configMap, catalog, undefined, catalog.put(configMap)))
    .map(({ severity, subject, line, message }) => placed(severity, subject, line, message));
  const { compiled } = catalog.template(name) ?? {};
  const trial = { remarks, arguments: compiled ? argumentsOf(compiled) : [] };
  try {
    const before = askingPodIn(job.pod);
    if (remarks.some(({ severity }) => severity === "error")) return trial;
    const labels = { [namespaceLabel.key]: namespaceLabel.value, [enforceLabel]: job.level };
    const namespace = { metadata: { name: (before as KubeObject).metadata?.namespace || "default", labels } };
    const outcome = injectWorkload(before, namespace, catalog, { image: job.image });
    if (outcome.action === "inject") {
      const warnings = outcome.warnings.map((text) => parsed("warning", text));
      const diff = diffObjects(before, applied(before, outcome.patch));
      return { ...trial, remarks: [...remarks, ...warnings].filter(isFirst), diff };
    }
    const { reason } = outcome;
    // The engine's own would loosen a real namespace, for a level that was only tried.
    const remedy = reason === "PodSecurity" ? "correct the template, or choose another level" : outcome.remedy;
    const problem = parsed("error", outcome.action === "unmet" ? outcome.problem : outcome.message);
    // Lint may have foreseen the same thing.
    const others = remarks.filter(({ message }) => !message.includes(problem.message));
    return { ...trial, remarks: [problem, ...others], reason, remedy };
  } catch (error) {
    if (!(error instanceof YamlError)) throw error;
    return {
      ...trial,
      remarks: [{ severity: "error", pane: "pod", line: error.line, message: error.message }, ...remarks],
    };
  }
}

function configMapsOf({ rules, template, arguments: written }: Job): ConfigMap[] {
  const metadata = { name, namespace: rules.templateNamespace, labels: rules.templateLabels };
  const config = [...configHead, ...written.split("\n").map((line) => `  ${line}`)].join("\n");
  return [
    { metadata, data: { [templateKey]: template } },
    { metadata: { name, labels: rules.configLabels }, data: { [name]: config } },
  ];
}

/** The one Pod or workload in the text, asking for the playground's template alone. Throws YamlError. */
function askingPodIn(text: string): JsonObject {
  const [first, second] = parseYamlFile(Buffer.from(text)).documents.flatMap(({ objects }) => objects);
  if (second) throw new YamlError("a second object begins here; keep one Pod or workload", second.tree.line);
  const pod = first && hasPod(first) && valueAt(first.value, podPathOf(first.value) ?? []);
  if (!first || !isObject(pod)) {
    throw new YamlError("write a Pod, or a workload such as a Deployment, with its kind", first?.tree.line ?? 1);
  }
  const { metadata } = pod as KubeObject;
  Object.assign(pod, {
    metadata: { ...metadata, annotations: { ...metadata?.annotations, [annotation.request]: name } },
  });
  return first.value;
}

/** The engine's sentences begin with their place, where they have one. */
function parsed(severity: Severity, sentence: string): Remark {
  const [, subject, line, message = sentence] = /^(template playground), line (\d+): (.*)$/s.exec(sentence) ?? [];
  return placed(severity, subject, line === undefined ? undefined : Number(line), message);
}

function placed(severity: Severity, subject: string | undefined, line: number | undefined, message: string): Remark {
  if (!subject?.startsWith("config")) return { severity, pane: subject ? "template" : undefined, line, message };
  const within = line && line > configHead.length ? line - configHead.length : undefined;
  return { severity, pane: "arguments", line: within, message };
}

function isFirst({ line, message }: Remark, index: number, all: Remark[]): boolean {
  return all.findIndex((other) => other.line === line && other.message === message) === index;
}
