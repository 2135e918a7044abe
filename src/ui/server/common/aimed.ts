import type { Commands } from "../../../kube/commands.js";

/** The same answer, with each kubectl command in it naming the dashboard's cluster. Not for one that holds YAML. */
export function aimed<T extends object>(answer: T, commands: Commands): T {
  return JSON.parse(commands.aimInJson(answer)) as T;
}
