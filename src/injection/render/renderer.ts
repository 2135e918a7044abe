import { stringify, type JsonObject } from "../../api/json.js";
import { annotation } from "../../api/names.js";
import { TemplateError } from "../../template/index.js";
import { YamlError } from "../../yaml/error.js";
import type { Tree } from "../../yaml/tree.js";
import { dataOf, inputOf, type Inputs } from "../arguments.js";
import { describeFinding } from "../finding.js";
import type { Sidecar } from "../sidecar.js";
import { readsPod, type UsableTemplate } from "../template-entry.js";
import { Unmet } from "../unmet.js";
import { completed } from "./complete.js";
import { describeProblem, lineAt, type Problem } from "./conform.js";
import { evaluate } from "./evaluate.js";
import { Memo } from "./memo.js";
import { parseSkeleton } from "./skeleton.js";

export interface Rendered {
  /** Shared between requests: never change it. */
  sidecar: Sidecar;
  warnings: string[];
}

const remedy = "correct the template or its arguments";

/**
 * Renders templates, and repeats no work: a template that does not read the pod runs once for each set of arguments,
 * and any other has its YAML parsed once for each shape it takes.
 */
export class Renderer {
  // Weighed in characters. Each holds some 20 MB when full, which is room for about a thousand templates in use.
  private readonly results = new Memo<Rendered | Unmet>(2 << 20, (result) => 500 + stringify(result).length);
  private readonly trees = new Memo<Tree | undefined>(1 << 20, () => 500);

  /** Throws Unmet. */
  render(template: UsableTemplate, inputs: Inputs): Rendered {
    const attempt = (): Rendered | Unmet => this.attempt(template, dataOf(inputs));
    const result = readsPod(template) ? attempt() : this.results.get(keyOf(template, inputs), attempt);
    if (result instanceof Unmet) throw result;
    return result;
  }

  private attempt({ compiled, hash, locate }: UsableTemplate, data: JsonObject): Rendered | Unmet {
    const at = (line: number | undefined, message: string): string => describeFinding({ ...locate(line), message });
    try {
      const { sidecar, errors, warnings, sources } = evaluate(compiled, data, (skeleton, segments) =>
        this.trees.get(hash + skeleton.text, () => parseSkeleton(skeleton, segments)),
      );
      const describe = (problem: Problem): string => at(lineAt(sources, problem.path), describeProblem(problem));
      if (errors[0]) return new Unmet("RenderFailed", describe(errors[0]), remedy);
      return { sidecar: completed(sidecar ?? {}), warnings: warnings.map(describe) };
    } catch (error) {
      if (!(error instanceof TemplateError || error instanceof YamlError)) throw error;
      const problem = at(error.line, error.message);
      if (error instanceof YamlError || !error.missing) return new Unmet("RenderFailed", problem, remedy);
      return new Unmet("MissingArgument", problem, argumentRemedy(error.missing));
    }
  }
}

export function argumentRemedy(name: string): string {
  return `set it in the injection config, or annotate the pod with ${annotation.argumentPrefix}${name}`;
}

function keyOf({ name, hash, compiled }: UsableTemplate, inputs: Inputs): string {
  let key = name + hash;
  for (const read of compiled.reads) {
    const value = inputOf(inputs, read.name) ?? null;
    key += typeof value === "string" ? ` ${value.length} ${value}` : `=${stringify(value)}`;
  }
  return key;
}
