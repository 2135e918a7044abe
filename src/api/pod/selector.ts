import { isObject, own } from "../json.js";
import type { Pod, StringMap } from "../kubernetes.js";
import { holdsAll } from "../labels.js";

export interface LabelExpression {
  key: string;
  operator: "In" | "NotIn" | "Exists" | "DoesNotExist";
  values?: string[];
}

/** Chaos Mesh's pod selector, in an injection config or an experiment. `pods` overrides the other fields. */
export interface PodSelector {
  namespaces?: string[];
  labelSelectors?: StringMap;
  expressionSelectors?: LabelExpression[];
  annotationSelectors?: StringMap;
  fieldSelectors?: StringMap;
  podPhaseSelectors?: string[];
  nodes?: string[];
  nodeSelectors?: StringMap;
  pods?: Record<string, string[]>;
}

/** The first field of an injection config's selector that the pod fails. `nodeLabels` is what is known of its node. */
export function failedField(selector: PodSelector, pod: Pod, nodeLabels?: StringMap): keyof PodSelector | undefined {
  const { name = "", namespace = "", labels, annotations } = pod.metadata ?? {};
  if (Object.keys(selector.pods ?? {}).length > 0) {
    return own(selector.pods, namespace)?.includes(name) ? undefined : "pods";
  }
  if (!allows(selector.namespaces, namespace)) return "namespaces";
  if (!holdsAll(labels, selector.labelSelectors ?? {})) return "labelSelectors";
  if (selector.expressionSelectors?.some((expression) => !meets(labels, expression))) return "expressionSelectors";
  if (!holdsAll(annotations, selector.annotationSelectors ?? {})) return "annotationSelectors";
  if (Object.entries(selector.fieldSelectors ?? {}).some(([path, value]) => podFieldAt(pod, path) !== value)) {
    return "fieldSelectors";
  }
  if (!allows(selector.podPhaseSelectors, pod.status?.phase ?? "Pending")) return "podPhaseSelectors";
  if (!allows(selector.nodes, pod.spec?.nodeName ?? "")) return "nodes";
  if (!holdsAll(nodeLabels, selector.nodeSelectors ?? {})) return "nodeSelectors";
  return undefined;
}

/** An empty list allows everything, and `!name` rules one out. */
function allows(list: string[] = [], value: string): boolean {
  return !list.includes(`!${value}`) && (list.includes(value) || list.every((item) => item.startsWith("!")));
}

export function meets(labels: StringMap | undefined, { key, operator, values = [] }: LabelExpression): boolean {
  const value = own(labels, key);
  if (value === undefined) return operator === "NotIn" || operator === "DoesNotExist";
  if (operator === "In" || operator === "NotIn") return values.includes(value) === (operator === "In");
  return operator === "Exists";
}

export function podFieldAt(pod: Pod, path: string): string {
  const value = path.split(".").reduce<unknown>((part, key) => (isObject(part) ? own(part, key) : undefined), pod);
  return typeof value === "string" || typeof value === "number" || typeof value === "boolean" ? String(value) : "";
}
