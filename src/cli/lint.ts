import { Option, type Command } from "commander";
import { InputError } from "../api/errors.js";
import { describeFinding, severities, type Finding, type Severity } from "../injection/finding.js";
import { lintConfigMap } from "../injection/lint.js";
import { loadFiles } from "../sources/files.js";
import { rulesOf, withCatalogOptions, type CatalogOptions } from "./options.js";

interface Options extends CatalogOptions {
  failOn: Severity;
  output: "text" | "json";
}

export function define(command: Command): void {
  command
    .argument("<path...>", "files and folders of templates and injection configs")
    .addOption(
      new Option("--fail-on <severity>", "the mildest finding that exits with 1")
        .choices(severities)
        .default("warning"),
    )
    .addOption(new Option("-o, --output <format>", "what to print").choices(["text", "json"]).default("text"));
  withCatalogOptions(command)
    .addHelpText("after", "\nExample:\n  pillion lint templates examples")
    .action((paths: string[], options: Options) => {
      const { catalog, configMaps, unread } = loadFiles(paths, rulesOf(options));
      const findings = [
        ...unread,
        ...configMaps.flatMap(({ configMap, origin }) => lintConfigMap(configMap, catalog, origin)),
      ];
      const { templates, configs } = catalog.counts();
      if (templates + configs + findings.length === 0) {
        throw new InputError(`found no template or injection config in ${paths.join(", ")}`);
      }
      if (options.output === "json") console.log(JSON.stringify({ templates, configs, findings }, undefined, 2));
      else for (const finding of findings) console.log(lineOf(finding));
      const tally = severities.map((severity) =>
        count(findings.filter((found) => found.severity === severity).length, severity),
      );
      console.error(`${count(templates, "template")}, ${count(configs, "config")}: ${tally.join(", ")}`);
      const failing = severities.slice(0, severities.indexOf(options.failOn) + 1);
      if (findings.some(({ severity }) => failing.includes(severity))) process.exitCode = 1;
    });
}

/** In the form that editors and CI annotate: `file:line: severity: message`. */
function lineOf({ file, fileLine, severity, ...rest }: Finding): string {
  return describeFinding({ file, fileLine, message: `${severity}: ${describeFinding(rest)}` });
}

function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? "" : "s"}`;
}
