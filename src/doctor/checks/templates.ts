import { shipped } from "../../api/release.js";
import { describeFinding } from "../../injection/common/finding.js";
import { lintConfigMap } from "../../injection/lint.js";
import { loadFiles } from "../../sources/files.js";
import { error, note, orOk, warning, type Observation } from "../common/finding.js";
import type { Installation } from "../common/installation.js";
import type { Subject } from "../common/subject.js";

export async function checkTemplates({ commands, namespace }: Installation, subject: Subject): Promise<Observation[]> {
  const { catalog, configMaps } = await subject.contents();
  const { templates, configs } = catalog.counts();
  const apply = (path: string): string => commands.kubectl("-n", namespace, "apply", "-f", path);
  const found: Observation[] = [];
  if (templates === 0) {
    const fix = { text: "apply the ones that come with Pillion", command: apply(shipped("templates")) };
    found.push(warning(`namespace ${namespace} has no template, so no pod can get a sidecar`, fix));
  }
  const originals = loadFiles([shipped("templates")], catalog.rules).configMaps;
  for (const configMap of configMaps) {
    const { namespace: home = "", name = "" } = configMap.metadata ?? {};
    const original = originals.find((each) => home === namespace && each.configMap.metadata?.name === name);
    const restore = original &&
      original.configMap.data?.data !== configMap.data?.data && {
        text: "apply this release's, unless the difference is yours",
        command: apply(original.origin.file),
      };
    const fix = restore || { text: "correct it", command: commands.kubectl("-n", home, "edit", `configmap/${name}`) };
    const flaws = lintConfigMap(configMap, catalog).filter(({ severity }) => severity !== "note");
    for (const flaw of flaws) {
      found.push(
        (flaw.severity === "error" ? error : warning)(`ConfigMap ${home}/${name}: ${describeFinding(flaw)}`, fix),
      );
    }
    if (restore && flaws.length === 0) found.push(note(`template ${name} is not this release's`, restore));
  }
  return orOk(found, `every template (${templates}) and injection config (${configs}) passes lint`);
}
