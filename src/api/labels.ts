import { InputError } from "./errors.js";
import { own } from "./json.js";
import type { KubeObject, StringMap } from "./kubernetes.js";

const word = /^[A-Za-z0-9]([\w.-]{0,61}[A-Za-z0-9])?$/;
const dnsLabel = /^[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?$/;

/** The form of a namespace's, container's or volume's name. */
export function isDnsLabel(name: string): boolean {
  return dnsLabel.test(name);
}

export function isDnsSubdomain(name: string): boolean {
  return name.length <= 253 && name.split(".").every((part) => /^[a-z0-9]([a-z0-9-]*[a-z0-9])?$/.test(part));
}

export function isLabelKey(key: string): boolean {
  const slash = key.indexOf("/");
  return word.test(key.slice(slash + 1)) && (slash < 0 || isDnsSubdomain(key.slice(0, slash)));
}

export function isLabelValue(value: string): boolean {
  return value === "" || word.test(value);
}

/** Reads a comma list of `key=value`, or of `key:value` as Chaos Mesh writes it. */
export function parseLabels(text: string): StringMap {
  const pairs = text.split(",").map((pair): [string, string] => {
    const [key = "", value, ...rest] = pair.split(/==?|:/).map((part) => part.trim());
    if (value === undefined || rest.length > 0 || !isLabelKey(key) || !isLabelValue(value)) {
      throw new InputError(`"${pair}" is not a label; write key=value, with commas between several`);
    }
    return [key, value];
  });
  return Object.fromEntries(pairs);
}

export function formatLabels(labels: StringMap): string {
  return Object.entries(labels)
    .map(([key, value]) => `${key}=${value}`)
    .join(",");
}

export function hasLabels(object: KubeObject, labels: StringMap): boolean {
  return holdsAll(object.metadata?.labels, labels);
}

export function holdsAll(map: StringMap | undefined, wanted: StringMap): boolean {
  return Object.entries(wanted).every(([key, value]) => own(map, key) === value);
}
