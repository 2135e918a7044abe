import { stringify } from "../../api/json.js";
import { TemplateError, type Segment } from "../../template/index.js";
import { YamlError } from "../../yaml/error.js";
import type { Tree } from "../../yaml/tree.js";
import { argumentRemedy, dataOf, inputOf, type Inputs } from "../common/arguments.js";
import { concernsOf, type Concerns } from "../common/concerns.js";
import { describeFinding } from "../common/finding.js";
import { Memo } from "../common/memo.js";
import { describeProblem, lineAt, type PathProblem } from "../common/problem.js";
import type { Sidecar } from "../common/sidecar.js";
import { readsPod, type UsableTemplate } from "../common/usable-template.js";
import { Unmet } from "../common/unmet.js";
import { completed } from "./complete.js";
import { evaluate } from "./evaluate.js";
import { parseSkeleton } from "./skeleton.js";

/** Shared between requests: never change it. */
export interface Rendered {
  /** No other result of its renderer has this. */
  id: number;
  sidecar: Sidecar;
  concerns: Concerns;
  warnings: string[];
}

const remedy = "correct the template or its arguments";

/**
 * Renders templates, and repeats no work. One that does not read the pod runs once for each set of arguments. Any other
 * runs for each pod, but each output is checked once, and each shape of output is parsed once.
 */
export class Renderer {
  // Weighed in characters. Each holds some 20 MB when full, which is room for about a thousand templates in use.
  private readonly results = new Memo<Rendered | Unmet>(2 << 20, (result) => 500 + stringify(result).length);
  private readonly trees = new Memo<Tree | undefined>(1 << 20, () => 500);
  private count = 0;

  /** Throws Unmet. */
  render(template: UsableTemplate, inputs: Inputs): Rendered {
    const run = (): Segment[] => template.compiled.render(dataOf(inputs, template.compiled));
    const result = explained(template, () => {
      const segments = readsPod(template) ? run() : undefined;
      const key = template.name + template.hash + (segments ? outputKey(segments) : inputKey(template, inputs));
      return this.results.get(key, () => explained(template, () => this.read(template, segments ?? run())));
    });
    if (result instanceof Unmet) throw result;
    return result;
  }

  private read({ hash, locate }: UsableTemplate, segments: Segment[]): Rendered | Unmet {
    // Two branches may give the same text from different lines.
    const key = hash + segments.map(({ line }) => line).join();
    const parse: typeof parseSkeleton = (skeleton) =>
      this.trees.get(`${key} ${skeleton.text}`, () => parseSkeleton(skeleton, segments));
    const { sidecar = {}, errors, warnings, sources } = evaluate(segments, parse);
    const describe = (problem: PathProblem): string =>
      describeFinding({ ...locate(lineAt(sources, problem.path)), message: describeProblem(problem) });
    if (errors[0]) return new Unmet("RenderFailed", describe(errors[0]), remedy);
    return {
      id: ++this.count,
      sidecar: completed(sidecar),
      concerns: concernsOf(sidecar),
      warnings: warnings.map(describe),
    };
  }
}

/** Gives a failure as a value, which can be remembered: a runaway template then costs its time only once. */
function explained({ locate }: UsableTemplate, work: () => Rendered | Unmet): Rendered | Unmet {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof TemplateError || error instanceof YamlError)) throw error;
    const problem = describeFinding({ ...locate(error.line), message: error.message });
    if (error instanceof YamlError) return new Unmet("RenderFailed", problem, remedy);
    if (error.missing) return new Unmet("MissingArgument", problem, argumentRemedy(error.missing));
    return new Unmet("RenderFailed", problem, error.declined ? "correct the pod or the arguments" : remedy);
  }
}

function inputKey({ compiled }: UsableTemplate, inputs: Inputs): string {
  let key = "";
  for (const read of compiled.reads) {
    const value = inputOf(inputs, read.name) ?? null;
    key += typeof value === "string" ? ` ${value.length} ${value}` : `=${stringify(value)}`;
  }
  return key;
}

function outputKey(segments: Segment[]): string {
  let key = "";
  for (const segment of segments) {
    const marks =
      segment.kind === "text"
        ? ""
        : `${segment.shell ?? "v"}${segment.alone === undefined ? "" : stringify(segment.alone)}`;
    key += ` ${segment.line}${marks} ${segment.text.length} ${segment.text}`;
  }
  return key;
}
