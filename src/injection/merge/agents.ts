import type { Container, EnvVar, Pod } from "../../api/kubernetes.js";
import { agentVariable, defaults } from "../../api/names.js";

/** The flags of a container whose program is `chaosfs` or `pillion agent`. Undefined for any other. */
export function agentFlags({ command, args }: Container): string[] | undefined {
  const [program = "", ...rest] = [...(command ?? []), ...(args ?? [])];
  const name = program.slice(program.lastIndexOf("/") + 1);
  if (name === "chaosfs") return rest;
  return name === "pillion" && rest[0] === "agent" ? rest.slice(1) : undefined;
}

/** The values of a flag, written with one dash or two, and with `=` or as the next word. */
export function flagValues(flags: string[], name: string): string[] {
  return flags.flatMap((word, index) => {
    const [, flag, value = flags[index + 1]] = /^--?([^=]+)(?:=(.*))?$/s.exec(word) ?? [];
    return flag === name ? (value ?? []) : [];
  });
}

/** Whether the container is an agent that takes faults from the network without credentials. */
export function isInsecureAgent(container: Container): boolean {
  return agentFlags(container)?.some((word) => /^--?insecure$/.test(word)) ?? false;
}

/** Undefined for a container that is no agent. */
export function agentPort(container: Container): number | undefined {
  const flags = agentFlags(container);
  return flags && Number(/:(\d+)$/.exec(flagValues(flags, "addr").at(-1) ?? "")?.[1] ?? defaults.agentPort);
}

/** What an agent must know of its pod. */
export function agentVariables(pod: Pod, controlCa: string | undefined): EnvVar[] {
  return [
    { name: agentVariable.podUid, valueFrom: { fieldRef: { fieldPath: "metadata.uid" } } },
    { name: agentVariable.podIp, valueFrom: { fieldRef: { fieldPath: "status.podIP" } } },
    { name: agentVariable.gracePeriodSeconds, value: String(pod.spec?.terminationGracePeriodSeconds ?? 30) },
    ...(controlCa ? [{ name: agentVariable.controlCa, value: controlCa }] : []),
  ];
}
