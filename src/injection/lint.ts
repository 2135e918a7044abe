import { own } from "../api/json.js";
import type { ConfigMap } from "../api/kubernetes.js";
import { formatLabels, hasLabels } from "../api/labels.js";
import { withGuess } from "../api/nearest.js";
import { defaultImage } from "../api/release.js";
import { argumentRemedy, argumentsOf, builtIns } from "./common/arguments.js";
import { anyNamespace, type Catalog } from "./catalog.js";
import { readConfigs, type ConfigEntry, type InjectionConfig } from "./entries/config-entry.js";
import { locator, type Finding, type Origin, type Severity } from "./common/finding.js";
import { ambiguity } from "./resolve.js";
import { isUsable, templateKey } from "./entries/template-entry.js";
import { readsPod, type UsableTemplate } from "./common/usable-template.js";
import { Unmet } from "./common/unmet.js";

/**
 * Everything that is wrong with, or worth saying about, a ConfigMap's template or configs. What depends on another
 * ConfigMap is never an error, since that one may be applied a moment later. Contents that the catalog already
 * holds spare their template a second compiling.
 */
export function lintConfigMap(
  configMap: ConfigMap,
  catalog: Catalog,
  origin?: Origin,
  { template, configs } = catalog.read(configMap, origin),
): Finding[] {
  if (!template && configs.length === 0) return whyIgnored(configMap, catalog, origin);
  const namespace = configMap.metadata?.namespace ?? anyNamespace;
  return [
    ...(template?.findings ?? []),
    ...configs.flatMap((entry) => [...entry.errors, ...lintConfig(entry, configs, namespace, catalog)]),
  ];
}

/** A ConfigMap that looks like ours and would be passed over. */
function whyIgnored(configMap: ConfigMap, { rules }: Catalog, origin?: Origin): Finding[] {
  const place = locator(`ConfigMap ${configMap.metadata?.name ?? ""}`, templateKey, origin)();
  const warning = (message: string): Finding[] => [{ severity: "warning", ...place, message }];
  if (
    /^(containers|initContainers|volumes|volumeMounts|env|postStart):/m.test(own(configMap.data, templateKey) ?? "")
  ) {
    return hasLabels(configMap, rules.templateLabels)
      ? warning(`is ignored, since templates are read from namespace ${rules.templateNamespace} alone`)
      : warning(`looks like a template, but is ignored without the label ${formatLabels(rules.templateLabels)}`);
  }
  return readConfigs(configMap).some(({ config }) => config)
    ? warning(`looks like an injection config, but is ignored without the label ${formatLabels(rules.configLabels)}`)
    : [];
}

type Remark = [severity: Severity, path: string, message: string];

function lintConfig(entry: ConfigEntry, siblings: ConfigEntry[], namespace: string, catalog: Catalog): Finding[] {
  const { name, holder, config } = entry;
  if (!config) return [];
  const remarks: Remark[] = [];
  const namesakes = [
    ...siblings.filter((other) => other.name.toLowerCase() === name.toLowerCase()),
    ...catalog.configsNamed(namespace, name).filter((other) => other.holder !== holder),
  ];
  if (namesakes.length > 1) remarks.push(["warning", "name", `${ambiguity(name, namesakes)}, so no pod can have it`]);
  for (const field of ["nodes", "nodeSelectors", "podPhaseSelectors"] as const) {
    const message = `selector.${field} is tested before the pod is scheduled or started`;
    if (config.selector?.[field]) remarks.push(["note", `selector.${field}`, message]);
  }
  const template = catalog.template(config.template);
  if (!template) {
    const message = withGuess(`there is no template ${config.template}`, config.template, catalog.templateNames());
    remarks.push(["warning", "template", message]);
  } else if (isUsable(template)) {
    remarks.push(...lintArguments(config, template), ...lintRendering(config, template, namespace, catalog));
  }
  return remarks.map(([severity, path, message]) => ({ severity, ...entry.locate(config.lineOf(path)), message }));
}

function* lintArguments(config: InjectionConfig, template: UsableTemplate): Generator<Remark> {
  const reads = argumentsOf(template.compiled);
  for (const { name, optional } of reads) {
    if (optional || Object.hasOwn(config.arguments, name)) continue;
    yield [
      "warning",
      "arguments",
      `no argument "${name}", which template ${template.name} needs; ${argumentRemedy(name)}`,
    ];
  }
  const names = reads.map(({ name }) => name);
  for (const name of Object.keys(config.arguments)) {
    if (builtIns.includes(name)) {
      yield ["note", `arguments.${name}`, `argument "${name}" takes the place of Pillion's own .${name}`];
    } else if (!names.includes(name) && !template.compiled.readsAll) {
      const message = `template ${template.name} does not read argument "${name}"`;
      yield ["warning", `arguments.${name}`, withGuess(message, name, names)];
    }
  }
}

/** With the real arguments, where they are all that the template needs. */
function lintRendering(
  config: InjectionConfig,
  template: UsableTemplate,
  namespace: string,
  catalog: Catalog,
): Remark[] {
  if (readsPod(template)) return [];
  const inputs = { configured: config.arguments, pod: {}, namespace: namespace || "default", image: defaultImage };
  try {
    catalog.renderer.render(template, inputs);
    return [];
  } catch (error) {
    if (!(error instanceof Unmet)) throw error;
    return error.reason === "MissingArgument"
      ? []
      : [["warning", "arguments", `with these arguments, ${error.problem}`]];
  }
}
