// Finds out what each object of the input is, and hands it to its converter.
import { InputError } from "../api/errors.js";
import type { JsonObject } from "../api/json.js";
import { quoted } from "../api/quoted.js";
import { describeFinding, type Finding } from "../injection/common/finding.js";
import { isKrknScenario } from "../mock/krkn.js";
import type { FileObject } from "../sources/documents.js";
import { convertCronWorkflow, convertWorkflow } from "./argo/workflow.js";
import { Field } from "./common/field.js";
import { FindingLog } from "./common/findings.js";
import { convertIoChaos } from "./io-chaos.js";
import { convertKrkn } from "./krkn.js";
import { convertEngine } from "./litmus/engine.js";
import { ChaosExperiments } from "./litmus/experiments.js";
import type { ConvertOptions } from "./common/options.js";
import { leaveOut, FieldRefusal } from "./common/refusal.js";

export interface InputFile {
  file: string;
  objects: FileObject[];
}

interface Conversion {
  objects: JsonObject[];
  /** An error is something that was not carried over. */
  findings: Finding[];
}

type Converter = (root: Field, options: ConvertOptions, experiments: ChaosExperiments) => JsonObject[];

const converters = new Map<string, Converter>([
  ["argoproj.io Workflow", convertWorkflow],
  ["argoproj.io CronWorkflow", convertCronWorkflow],
  ["litmuschaos.io ChaosEngine", convertEngine],
  ["chaos-mesh.org IoChaos", convertIoChaos],
  ["pingcap.com IoChaos", convertIoChaos],
  ["krkn", convertKrkn],
]);
const experimentFormat = "litmuschaos.io ChaosExperiment";
const formats =
  "convert takes Litmus's Workflow, CronWorkflow and ChaosEngine, krkn's service hijacking file, and Chaos Mesh 0.9's IoChaos";

/** Throws InputError for a file that holds none of the formats. */
export function convert(files: InputFile[], options: ConvertOptions): Conversion {
  files.forEach(checkFormat);
  const findings = new FindingLog();
  const inputs = files.flatMap(({ file, objects }) =>
    objects.map(({ value, tree }) => ({ value, format: formatOf(value), root: Field.of(tree, file, findings) })),
  );
  const definitions = inputs.filter(({ format }) => format === experimentFormat).map(({ root }) => root);
  const others = inputs.filter(({ format }) => format !== experimentFormat);
  if (others.length === 0) {
    const where = files.map(({ file }) => file).join(", ");
    throw new InputError(`${where}: a ChaosExperiment holds only defaults; give its ChaosEngine too`);
  }
  const experiments = new ChaosExperiments();
  for (const root of definitions) experiments.add(root);
  const names = new Set<string>();
  const objects = others.flatMap(({ value, format, root }) => {
    try {
      const converter = converters.get(format);
      if (!converter) throw root.refusal(`is ${describe(value)}; ${formats}`);
      const made = converter(root, options, experiments);
      root.loseRest();
      for (const { kind, metadata } of made) {
        const { name, namespace } = metadata as JsonObject;
        const id = JSON.stringify([kind, namespace, name]);
        if (names.has(id)) root.lose("gives an object of the same kind and name as an earlier one; rename one of them");
        names.add(id);
      }
      return made;
    } catch (error) {
      if (!(error instanceof FieldRefusal)) throw error;
      leaveOut(root, "the whole object", error);
      return [];
    }
  });
  for (const root of definitions) if (!root.isInUse) root.note("gives its defaults to no fault that is carried over");
  return { objects, findings: findings.sorted() };
}

function checkFormat({ file, objects }: InputFile): void {
  if (
    objects.map(({ value }) => formatOf(value)).some((format) => converters.has(format) || format === experimentFormat)
  )
    return;
  const [first] = objects;
  const message = `${first ? `holds ${describe(first.value)}` : "is empty"}; ${formats}`;
  throw new InputError(describeFinding({ file, fileLine: first?.tree.line, message }));
}

function formatOf(value: JsonObject): string {
  const { apiVersion, kind } = value;
  if (typeof apiVersion === "string" && typeof kind === "string") return `${apiVersion.split("/")[0] ?? ""} ${kind}`;
  const isHijack = kind === undefined && ("plan" in value || "service_name" in value) && isKrknScenario(value);
  return isHijack ? "krkn" : "";
}

function describe({ apiVersion, kind }: JsonObject): string {
  if (typeof kind !== "string") return "an object with no kind";
  return `a ${quoted(kind)} ${typeof apiVersion === "string" ? `of ${quoted(apiVersion)}` : "with no apiVersion"}`;
}
