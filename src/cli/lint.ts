import { Option, type Command } from "commander";
import { InputError } from "../api/errors.js";
import { stringify } from "../api/json.js";
import { describeFinding, severities, type Finding, type Severity } from "../injection/common/finding.js";
import { lintConfigMap } from "../injection/lint.js";
import { counted } from "../report/words.js";
import type { FileObject } from "../sources/documents.js";
import { loadFiles, type LoadedFiles } from "../sources/files.js";
import { meansToBeOurs } from "./common/input-file.js";
import { limitsOf, withLimitOptions, type LimitOptions } from "./common/limits.js";
import { outputOption, rulesOf, withCatalogOptions, type CatalogOptions } from "./common/options.js";
import { inert } from "./common/output.js";

interface Options extends CatalogOptions, LimitOptions {
  failOn: Severity;
  output: "text" | "json";
}

export function define(command: Command): void {
  command
    .argument("<path...>", "files and folders of templates, injection configs and Pillion's custom resources")
    .addOption(
      new Option("--fail-on <severity>", "the mildest finding that exits with 1")
        .choices(severities)
        .default("warning"),
    )
    .addOption(outputOption("what to print", ["text", "json"]));
  withLimitOptions(withCatalogOptions(command))
    .addHelpText("after", "\nExample:\n  pillion lint templates examples")
    .action(lint);
}

interface Candidate {
  object: FileObject;
  file: string;
}

async function lint(paths: string[], options: Options): Promise<void> {
  const candidates: Candidate[] = [];
  const ofLitmus: Finding[] = [];
  const { catalog, configMaps, unread } = loadFiles(paths, rulesOf(options), (object, file) => {
    if (meansToBeOurs(object)) candidates.push({ object, file });
    else if (isOfLitmus(object))
      ofLitmus.push({ severity: "note", file, fileLine: object.tree.line, message: toConvert });
  });
  const findings = [
    ...unread,
    ...configMaps.flatMap(({ configMap, origin, contents }) => lintConfigMap(configMap, catalog, origin, contents)),
    ...replacedTemplates(configMaps),
    ...(await lintResources(candidates, options)),
  ];
  const { templates, configs } = catalog.counts();
  const resources = candidates.length;
  if (templates + configs + resources + findings.length === 0) {
    const nothing = `found no template, injection config or experiment in ${paths.join(", ")}`;
    throw new InputError([nothing, ...ofLitmus.map(describeFinding)].join("\n"));
  }
  findings.push(...ofLitmus);
  if (options.output === "json") console.log(JSON.stringify({ templates, configs, resources, findings }, undefined, 2));
  else for (const finding of findings) console.log(inert(lineOf(finding)));
  const read = [counted(templates, "template"), counted(configs, "config")];
  if (resources > 0) read.push(counted(resources, "custom resource"));
  const tally = severities.map((severity) =>
    counted(findings.filter((found) => found.severity === severity).length, severity),
  );
  console.error(`${read.join(", ")}: ${tally.join(", ")}`);
  const failing = severities.slice(0, severities.indexOf(options.failOn) + 1);
  if (findings.some(({ severity }) => failing.includes(severity))) process.exitCode = 1;
}

/** The last template of a name counts, as after `kubectl apply`. */
function replacedTemplates(configMaps: LoadedFiles["configMaps"]): Finding[] {
  const templates = configMaps.flatMap(({ contents, origin }) =>
    contents.template ? { ...origin, template: contents.template } : [],
  );
  const lastOf = new Map(templates.map((entry) => [entry.template.name, entry]));
  return templates.flatMap(({ template }) => {
    const last = lastOf.get(template.name);
    if (!last || last.template === template) return [];
    return {
      severity: "note",
      ...template.locate(),
      message: `is replaced by the one of the same name in ${last.file}`,
    };
  });
}

const toConvert = "this is Litmus's, and is not checked; `pillion convert` makes Pillion's objects of it";

function isOfLitmus({ value }: FileObject): boolean {
  const isArgo = typeof value.apiVersion === "string" && value.apiVersion.startsWith("argoproj.io/");
  return value.kind === "ChaosEngine" || (isArgo && stringify(value).includes("ChaosEngine"));
}

/** The schemas take longer to load than templates take to check, so they are loaded only when needed. */
async function lintResources(candidates: Candidate[], options: LimitOptions): Promise<Finding[]> {
  if (candidates.length === 0) return [];
  const { lintResource } = await import("../controller/lint.js");
  return candidates.flatMap(({ object, file }) => lintResource(object, file, limitsOf(options)));
}

/** In the form that editors and CI annotate: `file:line: severity: message`. */
function lineOf({ file, fileLine, severity, ...rest }: Finding): string {
  return describeFinding({ file, fileLine, message: `${severity}: ${describeFinding(rest)}` });
}
