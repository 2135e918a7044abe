import type { Segment } from "../../template/index.js";
import { YamlError } from "../../yaml/error.js";
import type { PathProblem } from "../common/problem.js";
import { shellProblems } from "../rules/shell.js";
import { sidecarProblems } from "../rules/sidecar.js";
import { declaredContainers, maxAdditions, sidecarShapes, type Sidecar } from "../common/sidecar.js";
import { conform, type Conformed } from "./conform.js";
import { parseSkeleton, skeletonOf } from "./skeleton.js";

export interface Evaluation extends Omit<Conformed, "value"> {
  /** Fit for a pod only if there are no errors. */
  sidecar?: Sidecar;
}

/** Kubernetes stores no pod above 1.5 MiB. */
const maxOutput = 1 << 20;

/** Reads a template's output as YAML, and checks it. Throws YamlError. */
export function evaluate(segments: Segment[], parse = parseSkeleton): Evaluation {
  let length = 0;
  const excess = segments.find(({ text }) => (length += text.length) > maxOutput);
  if (excess) throw new YamlError("the sidecar is longer than 1 MiB, which no pod has room for", excess.line);
  const skeleton = skeletonOf(segments);
  const tree = parse(skeleton, segments);
  if (!tree) return { sidecar: {}, errors: [], warnings: [], sources: new Map() };
  const { value, errors, warnings, sources } = conform(tree, "Sidecar", sidecarShapes, skeleton.values);
  const sidecar = value as Sidecar | undefined;
  return { sidecar, errors: [...errors, ...(sidecar ? problemsOf(sidecar, sources) : [])], warnings, sources };
}

function problemsOf(sidecar: Sidecar, sources: Conformed["sources"]): PathProblem[] {
  const { env = [], volumeMounts = [] } = sidecar;
  if (declaredContainers(sidecar).length * (env.length + volumeMounts.length) > maxAdditions) {
    return [{ path: "", message: `gives its containers more than ${maxAdditions} variables and mounts in all` }];
  }
  return [...sidecarProblems(sidecar), ...shellProblems(sidecar, sources)];
}
