import { messageOf } from "../../../api/errors.js";
import type { Pod } from "../../../api/kubernetes.js";
import { formatLabels } from "../../../api/labels.js";
import { injectionsOf } from "../../../api/pod/records.js";
import { argumentsOf } from "../../../injection/common/arguments.js";
import type { Catalog } from "../../../injection/catalog.js";
import type { Finding } from "../../../injection/common/finding.js";
import { lintConfigMap } from "../../../injection/lint.js";
import { heldBy } from "../../../injection/merge/markers.js";
import { changeSince } from "../../../injection/standing.js";
import { injectorIn, podsIn, type Injector } from "../common/injector.js";
import { route, inNamespace } from "../common/route.js";

export interface Use {
  pods: number;
  /** Those of them that got an earlier version. */
  outdated: number;
}

export interface TemplateRow extends Use {
  name: string;
  arguments: { name: string; optional: boolean }[];
  findings: Finding[];
}

export interface ConfigRow extends Use {
  namespace: string;
  name: string;
  holder: string;
  /** Absent if the config is broken. */
  template?: string;
  findings: Finding[];
}

const unused: Use = { pods: 0, outdated: 0 };

export const templateRoutes = {
  "templates/list": route(inNamespace, async ({ namespace }, cluster) => {
    // Who may not see the pods can still check the templates.
    const [injector, { pods, uncounted }] = await Promise.all([
      injectorIn(namespace, cluster),
      podsIn(namespace, cluster).then(
        (pods) => ({ pods, uncounted: undefined }),
        (error: unknown) => ({ pods: [], uncounted: messageOf(error) }),
      ),
    ]);
    const uses = usesBy(pods, injector.catalog);
    const { templateNamespace, templateLabels, configLabels } = cluster.rules;
    return {
      templates: templatesOf(injector, uses),
      configs: configsOf(injector, uses),
      uncounted,
      templateNamespace,
      templateLabels: formatLabels(templateLabels),
      configLabels: formatLabels(configLabels),
    };
  }),
};

/** A template's name has no slash, so the two kinds of key never meet. */
function configKey(namespace: string, name: string): string {
  return `${namespace}/${name.toLowerCase()}`;
}

function usesBy(pods: Pod[], catalog: Catalog): Map<string, Use> {
  const uses = new Map<string, Use>();
  for (const pod of pods) {
    const namespace = pod.metadata?.namespace ?? "";
    // Two configs of one pod may name the same template.
    const isOutdated = new Map<string, boolean>();
    for (const record of injectionsOf(pod).filter(heldBy(pod))) {
      const { template, config } = record;
      isOutdated.set(template, changeSince({ ...record, config: undefined }, namespace, catalog) !== undefined);
      if (config) isOutdated.set(configKey(namespace, config), changeSince(record, namespace, catalog) !== undefined);
    }
    for (const [key, is] of isOutdated) {
      const use = uses.get(key) ?? unused;
      uses.set(key, { pods: use.pods + 1, outdated: use.outdated + Number(is) });
    }
  }
  return uses;
}

function templatesOf({ catalog }: Injector, uses: Map<string, Use>): TemplateRow[] {
  return catalog
    .templateNames()
    .flatMap((name) => catalog.template(name) ?? [])
    .map(({ name, compiled, findings }) => ({
      name,
      arguments: compiled ? argumentsOf(compiled).map(({ name, optional }) => ({ name, optional })) : [],
      findings,
      ...(uses.get(name) ?? unused),
    }));
}

function configsOf({ catalog, configMaps }: Injector, uses: Map<string, Use>): ConfigRow[] {
  return configMaps.flatMap((configMap) => {
    const namespace = configMap.metadata?.namespace ?? "";
    const { configs } = catalog.read(configMap);
    const findings = lintConfigMap(configMap, catalog, undefined, { configs });
    return configs.map(({ name, holder, config, locate }) => ({
      namespace,
      name,
      holder,
      template: config?.template,
      findings: findings.filter(({ subject }) => subject === locate().subject),
      ...(uses.get(configKey(namespace, name)) ?? unused),
    }));
  });
}
