import { stringify, type Json, type JsonObject } from "../../api/json.js";
import type { ConfigMap } from "../../api/kubernetes.js";
import { nearest } from "../../api/nearest.js";
import type { PodSelector } from "../../api/pod/selector.js";
import type { Shapes } from "../../api/pod/shape.js";
import { YamlError } from "../../yaml/error.js";
import { toJson, treeAt } from "../../yaml/read.js";
import { isNull, parseDocuments, type Tree } from "../../yaml/tree.js";
import { digest } from "../common/digest.js";
import { locator, type Finding, type Locate, type Origin } from "../common/finding.js";
import { describeProblem, lineAt, type PathProblem } from "../common/problem.js";
import { conform } from "../render/conform.js";

/** A template with its arguments, under a name that the pods of one namespace can ask for. */
export interface InjectionConfig {
  name: string;
  template: string;
  arguments: JsonObject;
  argumentsHash: string;
  selector?: PodSelector;
  /** The line of a path such as `arguments.Port`. */
  lineOf(path: string): number | undefined;
}

export interface ConfigEntry {
  name: string;
  /** The ConfigMap that holds it. */
  holder: string;
  locate: Locate;
  /** Absent if it is broken. */
  config?: InjectionConfig;
  errors: Finding[];
}

/** Anyone who may write a ConfigMap can make the webhook read and render its configs, while pods wait. */
const most = { configs: 500, characters: 128 << 10 };

const fields = { name: "string", template: "string", arguments: "any{}", selector: "PodSelector" };

const shapes: Shapes = {
  Config: { closed: true, fields, required: ["name", "template"] },
  PodSelector: {
    closed: true,
    fields: {
      namespaces: "string[]",
      labelSelectors: "string{}",
      expressionSelectors: "LabelExpression[]",
      annotationSelectors: "string{}",
      fieldSelectors: "string{}",
      podPhaseSelectors: "string[]",
      nodes: "string[]",
      nodeSelectors: "string{}",
      pods: "string[]{}",
    },
  },
  LabelExpression: {
    closed: true,
    fields: { key: "string", operator: "|In|NotIn|Exists|DoesNotExist", values: "string[]" },
    required: ["key", "operator"],
  },
};

/** Other software uses the same label, so values that are plainly not ours are passed over. */
export function readConfigs(configMap: ConfigMap, origin?: Origin): ConfigEntry[] {
  let length = 0;
  return Object.entries(configMap.data ?? {})
    .filter(([, text]) => looksLikeConfig(text))
    .slice(0, most.configs + 1)
    .map(([key, text], index) => {
      const fits = index < most.configs && (length += text.length) <= most.characters;
      return readConfig(text, fits, key, configMap.metadata?.name ?? "", origin);
    });
}

/** Judged on the text, and generous about spelling, so that a broken config is still known as one. */
function looksLikeConfig(text: string | null): boolean {
  // In a file, a key may have no value.
  if (text === null) return false;
  const isFlow = text.trimStart().startsWith("{");
  const margin = /^( *)["']?\w/m.exec(text)?.[1] ?? "";
  const key = isFlow ? /[{,]\s*["']?(\w+)["']?\s*:/g : new RegExp(`^${margin}["']?(\\w+)["']? *:`, "gm");
  const written = Array.from(text.matchAll(key), ([, name = ""]) => name.toLowerCase());
  const keys = new Set(written.map((name) => nearest(name, Object.keys(fields))));
  const telling = ["name", "template", "arguments"].filter((name) => keys.has(name));
  return telling.length > 1 || written.join() === "template";
}

function readConfig(text: string, fits: boolean, key: string, holder: string, origin?: Origin): ConfigEntry {
  const entryOf = (name: string, problems: { line?: number; message: string }[]): ConfigEntry => {
    const locate = locator(`config ${name}`, key, origin);
    const errors = problems.map(({ line, message }): Finding => ({ severity: "error", ...locate(line), message }));
    return { name, holder, locate, errors };
  };
  const likelyName = /^name *: *["']?([\w.-]+)/im.exec(text)?.[1] ?? key;
  if (!fits) {
    const message = `a ConfigMap may hold ${most.configs} configs, of ${most.characters >> 10} KiB in all; split it`;
    return entryOf(likelyName, [{ line: 1, message }]);
  }
  try {
    const tree = onlyDocument(text);
    const { value, errors, sources } = conform(tree, "Config", shapes);
    const read = value as { name: string; template: string; selector?: PodSelector } | undefined;
    const lineOf = (path: string): number | undefined => lineAt(sources, path);
    const supplied = argumentsIn(tree);
    const problems = [...errors, ...(read ? problemsOf(read.name, supplied) : [])];
    const entry = entryOf(
      read?.name.trim() ?? likelyName,
      problems.map((problem) => ({ line: lineOf(problem.path), message: describeProblem(problem) })),
    );
    if (!read || problems.length > 0) return entry;
    const argumentsHash = digest(stringify(Object.entries(supplied).sort(([a], [b]) => (a < b ? -1 : 1))));
    const config = {
      name: entry.name,
      template: read.template.trim(),
      selector: read.selector,
      arguments: supplied,
      argumentsHash,
      lineOf,
    };
    return { ...entry, config };
  } catch (error) {
    if (!(error instanceof YamlError)) throw error;
    return entryOf(likelyName, [error]);
  }
}

function onlyDocument(text: string): Tree {
  const [first, second] = parseDocuments(text).filter(({ tree }) => !isNull(tree));
  if (!first || second) throw new YamlError("each key of the ConfigMap must hold one document", second?.tree.line ?? 1);
  return first.tree;
}

/** A scalar argument is the text that was written, so `1.10` and `0644` keep their zeros. */
function argumentsIn(config: Tree): JsonObject {
  const key = config.kind === "map" ? [...config.entries.keys()].find((name) => /^arguments$/i.test(name)) : undefined;
  const tree = treeAt(config, key ?? "arguments");
  const valueOf = (value: Tree): Json => (value.kind !== "scalar" ? toJson(value) : isNull(value) ? "" : value.text);
  const entries = tree?.kind === "map" ? [...tree.entries] : [];
  return Object.fromEntries(entries.map(([name, { value }]) => [name, valueOf(value)]));
}

function* problemsOf(name: string, supplied: JsonObject): Generator<PathProblem> {
  if (/^\s*(none)?\s*$|,/i.test(name)) {
    yield { path: "name", message: 'must be one that a pod can ask for: not empty, not "none", and with no comma' };
  }
  if ("Pod" in supplied) yield { path: "arguments.Pod", message: "cannot be set: .Pod is the pod being injected" };
}
