// Finds a template's mistakes before any pod asks for it, by rendering it with sample input. An error here refuses the
// template at `kubectl apply`, so only what no input could mend counts as one.
import type { JsonObject } from "../../api/json.js";
import { defaultImage } from "../../api/release.js";
import { TemplateError, type Template } from "../../template/index.js";
import { YamlError } from "../../yaml/error.js";
import { argumentsOf } from "../common/arguments.js";
import { severities, type Finding, type Locate, type Severity } from "../common/finding.js";
import { describeProblem, lineAt, type PathProblem } from "../common/problem.js";
import { advise } from "../rules/advice.js";
import { evaluate, type Evaluation } from "./evaluate.js";

const samplePod = {
  metadata: { name: "sample", namespace: "sample", labels: { app: "sample" }, annotations: {} },
  spec: {
    containers: [{ name: "sample", image: "sample", volumeMounts: [{ name: "sample", mountPath: "/sample" }] }],
    volumes: [{ name: "sample", persistentVolumeClaim: { claimName: "sample" } }],
  },
};

/** How far a template's result can depend on its input. */
interface Reach {
  values: boolean;
  /** Parts of it may be left out. */
  branches: boolean;
  /** The input may make structure. */
  structure: boolean;
  /** The sample sets every optional argument, also those that are not meant to go together. */
  options: boolean;
}

/** Judging one takes a pass over the whole sidecar, and nobody reads more. */
const mostProblems = 100;

type Report = (severity: Severity, line: number | undefined, message: string) => void;

/** Errors first, each finding once. */
export function tryOut(template: Template, text: string, locate: Locate): Finding[] {
  const values = template.readsAll || template.reads.length > 0;
  const reach = {
    values,
    branches: values && /\{\{-?\s*(if|with|range)\b/.test(text),
    structure: values && /\btoYaml\b/.test(text),
  };
  const findings = new Map<string, Finding>();
  const report: Report = (severity, line, message) =>
    findings.set(`${line ?? ""}${message.replace(/\[\d+\]/g, "")}`, { severity, ...locate(line), message });
  const failures = samplesFor(template).map((sample, index) =>
    tryOnce(template, sample, { ...reach, options: index > 0 }, report),
  );
  const [failure] = failures;
  if (failure && failures.every(Boolean)) {
    report("note", failure.line, `only its syntax was checked, since sample input gives: ${failure.message}`);
  }
  return [...findings.values()].sort((a, b) => severities.indexOf(a.severity) - severities.indexOf(b.severity));
}

/** Without its optional arguments and with them. A small number is valid as a name, a port, a path and a quantity. */
function samplesFor(template: Template): JsonObject[] {
  const all = argumentsOf(template);
  const sets = all.some(({ optional }) => optional) ? [all.filter(({ optional }) => !optional), all] : [all];
  return sets.map((set) => ({
    ...Object.fromEntries(set.map(({ name }, index) => [name, String(index + 1)])),
    ...{ Pod: samplePod, Namespace: "sample", Image: defaultImage },
  }));
}

/** Returns the error that ended the trial, if the sample may be to blame for it. */
function tryOnce(
  template: Template,
  sample: JsonObject,
  reach: Reach,
  report: Report,
): TemplateError | YamlError | undefined {
  try {
    const evaluation = evaluate(template.render(sample));
    const { sidecar, errors, warnings, sources } = evaluation;
    const reportAll = (severity: Severity, problems: PathProblem[]): void => {
      for (const problem of problems) report(severity, lineAt(sources, problem.path), describeProblem(problem));
    };
    for (const problem of errors.slice(0, mostProblems)) {
      if (!isOwn(problem, evaluation, reach)) continue;
      // Other input may take only one of the two branches that clash.
      if (!(problem.clash && reach.branches)) reportAll("error", [problem]);
      else if (!reach.options) reportAll("warning", [problem]);
    }
    reportAll(
      "warning",
      warnings.slice(0, mostProblems).filter((problem) => !holdsValue(problem.path, evaluation, true)),
    );
    if (sidecar) for (const { severity, ...problem } of advise(sidecar)) reportAll(severity, [problem]);
  } catch (error) {
    if (!(error instanceof TemplateError || error instanceof YamlError)) throw error;
    if (error instanceof YamlError ? reach.structure : reach.values && !error.runaway) return error;
    const isAvoidable = error instanceof YamlError && reach.branches && reach.options;
    report(isAvoidable ? "warning" : "error", error.line, error.message);
  }
  return undefined;
}

/** Whether the template's own text is to blame, and not the sample. */
function isOwn({ path, absent, unknown }: PathProblem, evaluation: Evaluation, reach: Reach): boolean {
  if (!reach.values) return true;
  if (unknown) return !holdsValue(path, evaluation, true);
  if (reach.structure) return false;
  return absent ? !reach.branches && !holdsValue(path, evaluation, true) : !holdsValue(path, evaluation, false);
}

/** Whether an action printed part of the field, or unless `exactly`, part of a field within it. */
function holdsValue(path: string, { sources }: Evaluation, exactly: boolean): boolean {
  const within = exactly
    ? [sources.get(path)]
    : [...sources].flatMap(([at, source]) => (at.startsWith(path) ? source : []));
  return within.some((source) => source?.parts.some((part) => typeof part !== "string"));
}
