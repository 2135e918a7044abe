import type { ConfigMap, StringMap } from "../api/kubernetes.js";
import { hasLabels } from "../api/labels.js";
import { readConfigs, type ConfigEntry } from "./entries/config-entry.js";
import type { Finding, Origin } from "./common/finding.js";
import { Merger } from "./merge/merger.js";
import { Renderer } from "./render/renderer.js";
import { isUsable, readTemplate, type TemplateEntry } from "./entries/template-entry.js";

export interface CatalogRules {
  templateNamespace: string;
  templateLabels: StringMap;
  configLabels: StringMap;
}

/** What one ConfigMap adds to a catalog. */
export interface Contents {
  template?: TemplateEntry;
  configs: ConfigEntry[];
}

/** What keeps these from being used. Asking compiles the template. */
export function errorsIn({ template, configs }: Contents): Finding[] {
  const findings = [...(template?.findings ?? []), ...configs.flatMap(({ errors }) => errors)];
  return findings.filter(({ severity }) => severity === "error");
}

/** A ConfigMap in a file may name no namespace. Its configs then serve any, as `kubectl apply -n` would have it. */
export const anyNamespace = "";

/** The templates and injection configs that pods can ask for. What it holds depends on no order of arrival. */
export class Catalog {
  readonly renderer = new Renderer();
  readonly merger = new Merger();
  private readonly templates = new Map<string, TemplateEntry>();
  /** By namespace, then by ConfigMap. */
  private readonly configs = new Map<string, Map<string, ConfigEntry[]>>();
  /** By namespace, then by lower-case name. Made on first use after a change. */
  private readonly configIndex = new Map<string, Map<string, ConfigEntry[]>>();

  constructor(readonly rules: CatalogRules) {}

  /** Changes nothing. A template in a file counts in any namespace: naming the file is choice enough. */
  read(configMap: ConfigMap, origin?: Origin): Contents {
    const { templateNamespace, templateLabels, configLabels } = this.rules;
    const placed = origin !== undefined || configMap.metadata?.namespace === templateNamespace;
    return {
      template: placed && hasLabels(configMap, templateLabels) ? readTemplate(configMap, origin) : undefined,
      configs: hasLabels(configMap, configLabels) ? readConfigs(configMap, origin) : [],
    };
  }

  /** Adds or replaces what the ConfigMap holds, which is nothing once it has lost its label. */
  put(configMap: ConfigMap, origin?: Origin): Contents {
    const { name = "", namespace = anyNamespace } = configMap.metadata ?? {};
    const { template, configs } = this.read(configMap, origin);
    this.remove(namespace, name);
    if (template) this.templates.set(name, template);
    if (configs.length > 0) {
      this.configs.set(namespace, (this.configs.get(namespace) ?? new Map<string, ConfigEntry[]>()).set(name, configs));
    }
    return { template, configs };
  }

  remove(namespace: string, name: string): void {
    if (namespace === this.rules.templateNamespace) this.templates.delete(name);
    const holders = this.configs.get(namespace);
    holders?.delete(name);
    if (holders?.size === 0) this.configs.delete(namespace);
    this.configIndex.delete(namespace);
  }

  template(name: string): TemplateEntry | undefined {
    return this.templates.get(name.toLowerCase());
  }

  /** More than one means that the name is ambiguous. */
  configsNamed(namespace: string, name: string): ConfigEntry[] {
    const key = name.toLowerCase();
    return this.indexOf(namespace)?.get(key) ?? this.indexOf(anyNamespace)?.get(key) ?? [];
  }

  templateNames(): string[] {
    return [...this.templates.keys()].sort();
  }

  configNames(namespace: string): string[] {
    return [namespace, anyNamespace].flatMap((scope) => [...(this.indexOf(scope)?.keys() ?? [])]).sort();
  }

  errors(): Finding[] {
    const templates = [...this.templates.values()].map((template) => ({ template, configs: [] }));
    return [...templates, { configs: this.allConfigs() }].flatMap(errorsIn);
  }

  counts(): { templates: number; configs: number; broken: number } {
    const templates = [...this.templates.values()];
    const configs = this.allConfigs();
    const usable = templates.filter(isUsable).length + configs.filter(({ config }) => config).length;
    return { templates: templates.length, configs: configs.length, broken: templates.length + configs.length - usable };
  }

  private allConfigs(): ConfigEntry[] {
    return [...this.configs.values()].flatMap((holders) => [...holders.values()].flat());
  }

  private indexOf(namespace: string): Map<string, ConfigEntry[]> | undefined {
    const holders = this.configs.get(namespace);
    if (!holders) return undefined;
    let index = this.configIndex.get(namespace);
    if (!index) {
      this.configIndex.set(namespace, (index = new Map<string, ConfigEntry[]>()));
      for (const entry of [...holders.values()].flat()) {
        const key = entry.name.toLowerCase();
        index.set(key, [...(index.get(key) ?? []), entry]);
      }
    }
    return index;
  }
}
