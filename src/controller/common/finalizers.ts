import type { KubeObject } from "../../api/kubernetes.js";

export function finalizersBut({ metadata }: KubeObject, ...unwanted: string[]): string[] {
  return metadata?.finalizers?.filter((name) => !unwanted.includes(name)) ?? [];
}
