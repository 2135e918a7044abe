import { resourceOf } from "../../../controller/resources.js";
import { paths } from "../../../kube/paths.js";

/** An object of one of Pillion's kinds. */
export interface Named {
  kind: string;
  namespace: string;
  name: string;
}

export function pathOf(kind: string, namespace?: string, name?: string): string {
  return paths.chaos(resourceOf(kind)?.plural ?? "")(namespace, name);
}
