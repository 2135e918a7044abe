import { formatLabels } from "../api/labels.js";
import { didYouMean } from "../api/nearest.js";
import type { Catalog } from "./catalog.js";
import type { ConfigEntry, InjectionConfig } from "./entries/config-entry.js";
import { quoted } from "../api/quoted.js";
import { describeFinding, type Finding } from "./common/finding.js";
import { isUsable } from "./entries/template-entry.js";
import type { UsableTemplate } from "./common/usable-template.js";
import { Unmet } from "./common/unmet.js";

/** The injection config that a requested name stands for, if it stands for one. Throws Unmet. */
export function configFor(name: string, namespace: string, catalog: Catalog): InjectionConfig | undefined {
  const entries = catalog.configsNamed(namespace, name);
  const [entry] = entries;
  if (!entry) return undefined;
  if (entries.length > 1) throw new Unmet("BrokenConfig", ambiguity(name, entries), "rename or delete all but one");
  if (!entry.config) throw new Unmet("BrokenConfig", first(entry.errors), `correct ConfigMap ${entry.holder}`);
  return entry.config;
}

/** The template that the config names, or with no config, the one of the requested name. Throws Unmet. */
export function templateFor(
  name: string,
  config: InjectionConfig | undefined,
  namespace: string,
  catalog: Catalog,
): UsableTemplate {
  const template = catalog.template(config?.template ?? name);
  if (!template) throw config ? unknownTemplate(config, catalog) : unknownName(name, namespace, catalog);
  if (!isUsable(template)) throw new Unmet("BrokenTemplate", first(template.findings), "correct the template");
  return template;
}

export function ambiguity(name: string, entries: ConfigEntry[]): string {
  const holders = entries.map(({ holder }) => holder).sort();
  return `config ${name} is defined more than once, in ConfigMaps ${holders.join(" and ")}`;
}

function first([finding]: Finding[]): string {
  return finding ? describeFinding(finding) : "";
}

function unknownName(name: string, namespace: string, catalog: Catalog): Unmet {
  const { templateNamespace, templateLabels, configLabels } = catalog.rules;
  const configs = `an injection config in namespace ${namespace} (${formatLabels(configLabels)})`;
  const templates = `a template in ${templateNamespace} (${formatLabels(templateLabels)})`;
  const known = [...catalog.configNames(namespace), ...catalog.templateNames()];
  const remedy = didYouMean(name, known) ?? "create it there, or correct the request";
  return new Unmet("UnknownName", `${quoted(name)} is neither ${configs} nor ${templates}`, remedy, name);
}

function unknownTemplate({ name, template }: InjectionConfig, catalog: Catalog): Unmet {
  const { templateNamespace, templateLabels } = catalog.rules;
  const place = `namespace ${templateNamespace} (${formatLabels(templateLabels)})`;
  const remedy = didYouMean(template, catalog.templateNames()) ?? "create it there, or correct the config";
  return new Unmet(
    "UnknownName",
    `config ${name} names the template ${quoted(template)}, which is not in ${place}`,
    remedy,
    template.toLowerCase(),
  );
}
