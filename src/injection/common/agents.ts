import type { Container, EnvVar, Pod } from "../../api/kubernetes.js";
import { agentVariable, defaults } from "../../api/names.js";
import type { AgentRecord } from "../../api/pod/records.js";

/** The flags of a container whose program is `chaosfs` or `pillion agent`. Undefined for any other. */
export function agentFlags(container: Container): string[] | undefined {
  const { program, words } = commandLine(container);
  if (program === "chaosfs") return words;
  return program === "pillion" && words[0] === "agent" ? words.slice(1) : undefined;
}

function commandLine({ command, args }: Container): { program: string; words: string[] } {
  const [path = "", ...words] = [...(command ?? []), ...(args ?? [])];
  return { program: path.slice(path.lastIndexOf("/") + 1), words };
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
export function agentRecord(container: Container): AgentRecord | undefined {
  const flags = agentFlags(container);
  if (!flags) return undefined;
  const asked = /:(\d+)$/.exec(flagValues(flags, "addr").at(-1) ?? "")?.[1];
  return commandLine(container).program === "chaosfs"
    ? { container: container.name, port: Number(asked ?? defaults.agentPort) }
    : { container: container.name, port: Number(asked ?? defaults.trafficAgentPort), trafficOnly: true };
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
