import type { Commands } from "../../../kube/commands.js";

/** The same answer, with each kubectl command in it naming the dashboard's cluster. Not for one that holds YAML. */
export function aimed<T extends object>(answer: T, commands: Commands): T {
  const aim = (_: string, value: unknown): unknown => (typeof value === "string" ? commands.aim(value) : value);
  return JSON.parse(JSON.stringify(answer, aim)) as T;
}
