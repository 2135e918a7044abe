// Which pods a Litmus fault hits.
import { InputError } from "../../api/errors.js";
import { own, type JsonObject } from "../../api/json.js";
import type { Field } from "../common/field.js";
import { parseSelector, type LabelSelection } from "../common/labels.js";
import type { ConvertOptions } from "../common/options.js";
import { list, oneOf, truth, whole } from "../common/values.js";
import type { Env } from "./env.js";

/** Litmus takes only the pods of this kind of owner. Each kind's controller puts a label of its own on them. */
const labelOfKind = {
  deployment: "pod-template-hash",
  statefulset: "statefulset.kubernetes.io/pod-name",
  daemonset: "pod-template-generation",
  deploymentconfig: "deploymentconfig",
  rollout: "rollouts-pod-template-hash",
};

export type Selection = { mode: string; value?: string; selector: JsonObject };

/** What an engine says of its application. */
export class App {
  private readonly fields: { namespace: Field; labels: Field; kind: Field };
  private readonly pods: Field;

  constructor(
    private readonly engine: Field,
    private readonly options: ConvertOptions,
  ) {
    const spec = engine.at("spec");
    if (spec.at("annotationCheck").read(truth)) {
      throw spec
        .at("annotationCheck")
        .refusal(
          'spares workloads that lack an annotation, which a selector cannot see; narrow applabel, and write "false"',
        );
    }
    const [info, selectors] = [spec.at("appinfo"), spec.at("selectors")];
    const [workload, second] = selectors.at("workloads").items();
    if (second) throw second.refusal("is a second workload, and a fault has one selector; give each its own engine");
    if (workload && !workload.at("names").isBlank) {
      throw workload.at("names").refusal("names workloads, and Pillion selects pods; give their labels instead");
    }
    if (!selectors.isBlank && !info.isBlank) info.note("has no effect beside selectors, in Litmus too");
    if (!selectors.isBlank) info.skip();
    this.pods = selectors.at("pods");
    this.fields = selectors.isBlank
      ? { namespace: info.at("appns"), labels: info.at("applabel"), kind: info.at("appkind") }
      : {
          namespace: selectors.at("workloads", 0, "namespace"),
          labels: selectors.at("workloads", 0, "labels"),
          kind: selectors.at("workloads", 0, "kind"),
        };
  }

  /** As Litmus's pod, HTTP and packet faults pick them. */
  selection(env: Env): Selection {
    const named = this.namedPods(env);
    const percent = env.ranged("PODS_AFFECTED_PERC", whole) ?? 0;
    const nodeSelectors = env.read("NODE_LABEL", nodeLabels);
    if (named) {
      if (nodeSelectors) env.placeOf("NODE_LABEL").note("NODE_LABEL has no effect on pods that are named");
      return { mode: "all", selector: { pods: named } };
    }
    const selector = { ...this.selector(), nodeSelectors };
    if (percent === 0 || percent >= 100) return { mode: percent === 0 ? "one" : "all", selector };
    env
      .placeOf("PODS_AFFECTED_PERC")
      .note("Litmus rounds this share of the pods down and Pillion up, which can be one pod more");
    return { mode: "fixed-percent", value: String(percent), selector };
  }

  selector(): JsonObject {
    const { labels, kind } = this.fields;
    const selection = labels.read(appLabels) ?? this.options.appLabel;
    if (!selection) throw labels.refusal("is blank, and is not taken as every pod; fill it in, or give --app-label");
    if (/,(?![^(]*\))/.test(labels.text()))
      labels.note("a pod must have all of these labels, as in Litmus 2; Litmus 3 takes any one");
    if (this.options.appLabel && selection !== this.options.appLabel)
      labels.note("is not blank, so --app-label is not used");
    const key = own(labelOfKind, kind.read(oneOf(...Object.keys(labelOfKind))) ?? "");
    const expressions = [...(selection.expressionSelectors ?? []), ...(key ? [{ key, operator: "Exists" }] : [])];
    const namespace = this.namespace();
    return {
      namespaces: namespace === undefined ? undefined : [namespace],
      labelSelectors: selection.labelSelectors,
      expressionSelectors: expressions.length > 0 ? expressions : undefined,
    };
  }

  private namespace(): string | undefined {
    const given = this.fields.namespace.text().trim() || this.options.appNamespace;
    if (given && given !== (this.options.appNamespace ?? given))
      this.fields.namespace.note("is not blank, so --app-namespace is not used");
    if (given) return given;
    this.fields.namespace.note(
      "is blank, so the pods are those of the engine's own namespace; --app-namespace gives another",
    );
    return this.engine.at("metadata", "namespace").text() || this.options.namespace;
  }

  private namedPods(env: Env): JsonObject | undefined {
    const names = env.read("TARGET_PODS", list);
    if (names) {
      const namespace = this.pods.at(0, "namespace").text() || this.namespace();
      if (!namespace) throw env.placeOf("TARGET_PODS").refusal("TARGET_PODS needs a namespace; give --app-namespace");
      for (const overridden of [this.fields.labels, this.fields.kind, this.pods]) overridden.skip();
      return { [namespace]: names };
    }
    if (this.pods.isBlank || !this.fields.labels.isBlank) return undefined;
    const byNamespace = new Map<string, string[]>();
    for (const entry of this.pods.items()) {
      const [namespace, more] = [entry.at("namespace").text(), entry.at("names").read(list)];
      if (!namespace || !more) throw entry.refusal("needs both namespace and names");
      byNamespace.set(namespace, [...(byNamespace.get(namespace) ?? []), ...more]);
    }
    return Object.fromEntries(byNamespace);
  }
}

function appLabels(text: string): LabelSelection {
  if (!/[=(]/.test(text))
    throw new InputError("has no value, so Litmus 3 takes it for a workload's name; write key=value");
  return parseSelector(text);
}

function nodeLabels(text: string): Record<string, string> | undefined {
  const { labelSelectors, expressionSelectors } = parseSelector(text);
  if (expressionSelectors) throw new InputError("Pillion selects nodes only by key=value");
  return labelSelectors;
}
