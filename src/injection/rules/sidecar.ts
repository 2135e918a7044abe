// eslint-disable-next-line no-restricted-imports -- isIP only reads a string
import { isIP } from "node:net";
import { own } from "../../api/json.js";
import type { Volume } from "../../api/kubernetes.js";
import { isDnsSubdomain, isLabelKey, isLabelValue } from "../../api/labels.js";
import { podFields } from "../../api/pod/fields.js";
import { quoted } from "../../api/quoted.js";
import { containersAt, type Sidecar } from "../common/sidecar.js";
import { nameProblems, relativePathProblems, repeats, type Problems } from "./common.js";
import { containerProblems, patchProblems } from "./container.js";

/** What the API server would refuse in a well-typed sidecar, whichever pod it went into. */
export function* sidecarProblems(sidecar: Sidecar): Problems {
  const containers = containersAt(sidecar);
  for (const { container, path, runsOnce } of containers) yield* containerProblems(container, path, runsOnce);
  yield* repeats(containers.map(({ container, path }) => [container.name, `${path}.name`]));

  const { volumes = [], containerPatches = {}, postStart = {} } = sidecar;
  for (const [index, volume] of volumes.entries()) yield* volumeProblems(volume, `volumes[${index}]`);
  yield* repeats(volumes.map(({ name }, index) => [name, `volumes[${index}].name`]));

  yield* patchProblems(sidecar, "");
  for (const [name, patch] of Object.entries(containerPatches)) yield* patchProblems(patch, `containerPatches.${name}`);
  for (const [name, { command }] of Object.entries(postStart)) {
    if (!command[0]) yield { path: `postStart.${name}.command`, message: "is empty" };
  }
  yield* podProblems(sidecar);
}

function* volumeProblems(volume: Volume, path: string): Problems {
  yield* nameProblems(volume.name, `${path}.name`);
  const kinds = Object.keys(volume).filter((key) => key !== "name" && own(podFields.Volume?.fields, key));
  if (kinds.length > 1) yield { path, message: `may have only one of ${kinds.join(" and ")}`, clash: true };
  const { configMap, secret, persistentVolumeClaim, hostPath, projected, downwardAPI } = volume;
  const references = {
    "configMap.name": configMap && (configMap.name ?? ""),
    "secret.secretName": secret && (secret.secretName ?? ""),
    "persistentVolumeClaim.claimName": persistentVolumeClaim?.claimName,
    "hostPath.path": hostPath?.path,
  };
  for (const [field, reference] of Object.entries(references)) {
    if (reference === "") yield { path: `${path}.${field}`, message: "is missing", absent: true };
  }
  if (hostPath?.path.split("/").includes("..")) yield { path: `${path}.hostPath.path`, message: 'must have no ".."' };
  for (const [kind, files] of Object.entries({ configMap, secret, projected, downwardAPI })) {
    for (const [index, item] of (files?.items ?? []).entries()) {
      yield* relativePathProblems(item.path, `${path}.${kind}.items[${index}].path`);
    }
    const modes = [files?.defaultMode, ...(files?.items ?? []).map(({ mode }) => mode)];
    if (modes.some((mode = 0) => mode < 0 || mode > 0o777)) {
      yield {
        path: `${path}.${kind}`,
        message: "has a mode outside 0 to 0777; an octal mode starts with 0, as in 0644",
      };
    }
  }
}

function* podProblems({ labels = {}, annotations = {}, hostAliases = [] }: Sidecar): Problems {
  for (const [key, value] of Object.entries(labels)) {
    if (!isLabelKey(key)) yield { path: `labels.${key}`, message: "is not a valid label name" };
    if (!isLabelValue(value)) {
      yield { path: `labels.${key}`, message: `must be at most 63 letters, digits and "-_.", not ${quoted(value)}` };
    }
  }
  for (const key of Object.keys(annotations)) {
    if (!isLabelKey(key.toLowerCase())) yield { path: `annotations.${key}`, message: "is not a valid annotation name" };
  }
  for (const [index, { ip, hostnames = [] }] of hostAliases.entries()) {
    const path = `hostAliases[${index}]`;
    if (!isIP(ip)) yield { path: `${path}.ip`, message: `must be an IP address, not ${quoted(ip)}` };
    const bad = hostnames.find((name) => !isDnsSubdomain(name));
    if (bad !== undefined) yield { path: `${path}.hostnames`, message: `holds ${quoted(bad)}, which is no host name` };
  }
}
