// The selectors that need no plug-in.
import { z } from "zod";
import { own } from "../api/json.js";
import type { Pod, StringMap } from "../api/kubernetes.js";
import { holdsAll } from "../api/labels.js";
import { podFieldAt, meets, type PodSelector } from "../api/pod/selector.js";
import { injectionsOf } from "../api/pod/records.js";
import { check } from "../api/schema.js";
import { namesPods, podSelector } from "./common/pod-schema.js";
import { idOf, type Selector, type WhyNot } from "./common/selector.js";
import type { ClusterView } from "./common/target.js";

const holder = z.object({ selector: podSelector });

/** Lists `namespace/pod`. A pod's phase is weighed later, with all else that holds for any selector's ids. */
export function selectorOfPods(view: ClusterView): Selector {
  return {
    default(selector, { namespace }) {
      const { namespaces } = selector as PodSelector;
      return Promise.resolve(namespaces?.length ? selector : { ...selector, namespaces: [namespace] });
    },
    validate: (selector) => Promise.resolve(check(holder, { selector }, "spec").problems ?? []),
    select: (selector, { namespaces }) => Promise.resolve(matchingIds(selector, namespaces, view)),
  };
}

/** Lists `namespace/pod/container` for the pods of another selector. The id of a pod that is not known stays as it is. */
export function selectorOfContainers(pods: Selector, view: ClusterView): Selector {
  return {
    default: (selector, subject) => pods.default(selector, subject),
    validate: (selector, subject) => pods.validate(selector, subject),
    async select(selector, subject) {
      const named = subject.spec.containerNames ?? [];
      return (await pods.select(selector, subject)).flatMap((id) => {
        if (named.length > 0) return named.map((name) => `${id}/${name}`);
        const [namespace = "", name = ""] = id.split("/");
        const pod = view.pod(namespace, name);
        return pod ? `${id}/${firstContainerOf(pod)}` : id;
      });
    },
  };
}

/** A template may put its sidecar ahead of the application. */
function firstContainerOf(pod: Pod): string {
  const containers = pod.spec?.containers ?? [];
  const injected = containers.length > 1 ? injectionsOf(pod).flatMap((record) => record.containers) : [];
  return (containers.find(({ name }) => !injected.includes(name)) ?? containers[0])?.name ?? "";
}

function matchingIds(selector: PodSelector, namespaces: string[], view: ClusterView): string[] {
  if (namesPods(selector)) {
    return namespaces.flatMap(
      (namespace) => own(selector.pods, namespace)?.map((name) => `${namespace}/${name}`) ?? [],
    );
  }
  const rules = rulesOf(selector, view);
  const ids: string[] = [];
  for (const namespace of namespaces) {
    for (const pod of view.pods(namespace)) if (rules.every(({ admits }) => admits(pod))) ids.push(idOf(pod));
  }
  return ids;
}

export function whyNotMatched(selector: PodSelector, view: ClusterView): WhyNot {
  if (namesPods(selector)) return () => "not named in selector.pods, which overrides the other fields";
  const rules = rulesOf(selector, view);
  return (pod) => `ruled out by selector.${rules.find(({ admits }) => !admits(pod))?.name ?? "namespaces"}`;
}

interface Rule {
  /** The field, and the part of it. */
  name: string;
  admits: (pod: Pod) => boolean;
}

function rulesOf(selector: PodSelector, view: ClusterView): Rule[] {
  return [
    ...equalities("labelSelectors", selector.labelSelectors, (pod, key) => pod.metadata?.labels?.[key]),
    ...(selector.expressionSelectors ?? []).map((expression) => ({
      name: `expressionSelectors (${expression.key} ${expression.operator})`,
      admits: (pod: Pod) => meets(pod.metadata?.labels, expression),
    })),
    ...equalities("annotationSelectors", selector.annotationSelectors, (pod, key) => pod.metadata?.annotations?.[key]),
    ...equalities("fieldSelectors", selector.fieldSelectors, selectableField),
    ...nodeRules(selector, view),
  ];
}

function equalities(field: string, wanted: StringMap | undefined, read: (pod: Pod, key: string) => unknown): Rule[] {
  return Object.entries(wanted ?? {}).map(([key, value]) => ({
    name: `${field} (${key}=${value})`,
    admits: (pod) => read(pod, key) === value,
  }));
}

/** The API server leaves `hostNetwork` out of a pod when it is false, and still selects by it. */
function selectableField(pod: Pod, path: string): string {
  return podFieldAt(pod, path) || (path === "spec.hostNetwork" ? "false" : "");
}

/** `nodes` and `nodeSelectors` add up: a pod may be on a node of either. */
function nodeRules({ nodes, nodeSelectors }: PodSelector, view: ClusterView): Rule[] {
  const named = new Set(nodes);
  const labels = Object.keys(nodeSelectors ?? {}).length > 0 ? nodeSelectors : undefined;
  const fields = [...(named.size > 0 ? ["nodes"] : []), ...(labels ? ["nodeSelectors"] : [])];
  const admits = ({ spec }: Pod): boolean => {
    const node = spec?.nodeName ?? "";
    return named.has(node) || (labels !== undefined && holdsAll(view.node(node)?.metadata?.labels, labels));
  };
  return fields.length > 0 ? [{ name: fields.join(" and "), admits }] : [];
}
