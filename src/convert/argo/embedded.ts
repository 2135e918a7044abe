// The Litmus objects that an Argo template holds as text, and the steps that only install or remove them.
import { own } from "../../api/json.js";
import { treeAt } from "../../yaml/read.js";
import { YamlError } from "../../yaml/error.js";
import { parseDocuments } from "../../yaml/tree.js";
import type { Field } from "../common/field.js";
import { masked } from "./parameters.js";

interface Embedded {
  engines: Field[];
  experiments: Field[];
  /** The artifacts, or the manifest, that hold nothing else. */
  holders: Field[];
}

export function litmusObjectsIn(template: Field): Embedded {
  const found: Embedded = { engines: [], experiments: [], holders: [] };
  const artifacts = template.at("inputs", "artifacts").items();
  const resource = template.at("resource");
  const places = [
    ...artifacts.map((holder) => [holder, holder.at("raw", "data")] as const),
    [resource, resource.at("manifest")] as const,
  ];
  for (const [holder, data] of places) {
    const objects = objectsIn(data);
    const ofKind = (kind: string): Field[] => objects.filter((object) => object.at("kind").peek()?.text === kind);
    const [engines, experiments] = [ofKind("ChaosEngine"), ofKind("ChaosExperiment")];
    found.engines.push(...engines);
    found.experiments.push(...experiments);
    if (objects.length > 0 && engines.length + experiments.length === objects.length) found.holders.push(holder);
  }
  return found;
}

function objectsIn(data: Field): Field[] {
  const scalar = data.peek();
  if (!scalar || !/Chaos(Engine|Experiment)/.test(scalar.text)) return [];
  const lineOf = (line: number): number => scalar.line + (scalar.style === "literal" ? line : 0);
  try {
    const trees = parseDocuments(masked(scalar.text), { lineOf }).map(({ tree }) => tree);
    return trees.filter((tree) => treeAt(tree, "kind")).map((tree) => data.embedded(tree));
  } catch (error) {
    throw error instanceof YamlError ? data.refusal(`line ${error.line}: ${error.message}`) : error;
  }
}

const fromTheHub = /^https:\/\/(hub\.litmuschaos\.io\/|raw\.githubusercontent\.com\/litmuschaos\/chaos-charts\/)/;
const litmusKinds = /^chaos(engine|experiment|result)s?(\.litmuschaos\.io)?(\/[\w.-]+)?$/i;

/** `applies` includes a step that also removes something. */
type Chore = "applies" | "removes";

/** What the template does, if that is only to apply Litmus's objects, to delete them, and to sleep. */
export function choreOf(template: Field, { holders }: Embedded): Chore | undefined {
  const resource = template.at("resource");
  if (resource.exists)
    return holders.length > 0 ? own(choreOfVerb, resource.at("action").peek()?.text ?? "") : undefined;
  const words = ["command", "args"].flatMap((key) => template.at("container", key).items());
  const line = words
    .map((word) => word.peek()?.text ?? "")
    .join(" ")
    .replace(/^(\S*\/)?(ba)?sh -c /, "")
    .replace(/\{\{[^{}]*\}\}/g, "x");
  const paths = holders.map((holder) => holder.at("path").peek()?.text ?? "");
  const chores = line
    .split(/&&|&\s|\|\|?|[;\n]/)
    .map((command) => command.trim().replace(/["']/g, "").split(/\s+/))
    .filter(([program]) => program && program !== "sleep")
    .map((command) => choreOfCommand(command, paths));
  if (chores.length === 0 || chores.includes(undefined) || /`|\$\(/.test(line)) return undefined;
  return chores.includes("applies") ? "applies" : "removes";
}

const choreOfVerb: Record<string, Chore> = { apply: "applies", create: "applies", delete: "removes" };

function choreOfCommand(command: string[], paths: string[]): Chore | undefined {
  const [program, verb = "", first = "", ...rest] = command.filter(
    (word, index) => word !== "-n" && command[index - 1] !== "-n",
  );
  if (program !== "kubectl") return undefined;
  const isLitmus = (file: string): boolean =>
    fromTheHub.test(file) || paths.some((path) => path === file || path.startsWith(file.replace(/\/?$/, "/")));
  const byFile = first === "-f" && rest.every((word) => word === "-f" || isLitmus(word));
  const kinds = [...first.split(","), ...rest.filter((word) => /^[\w.]+\/[\w.-]+$/.test(word))];
  const byKind = verb === "delete" && kinds.every((kind) => litmusKinds.test(kind));
  return byFile || byKind ? own(choreOfVerb, verb) : undefined;
}
