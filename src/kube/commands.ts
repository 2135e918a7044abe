import type { ClusterChoice } from "./kubeconfig.js";

/** Writes commands to paste, aimed at the cluster in use. Names come from the cluster, so each word is quoted for a shell. */
export class Commands {
  constructor(private readonly cluster: ClusterChoice) {}

  kubectl(...words: string[]): string {
    return commandLine("kubectl", ...this.#choice("--context"), ...words);
  }

  pillion(...words: string[]): string {
    return commandLine("pillion", ...words, ...this.#choice("--context"));
  }

  helm(...words: string[]): string {
    return commandLine("helm", ...words, ...this.#choice("--kube-context"));
  }

  /** Aims the commands in a message from code that knows no kubeconfig, such as the injection engine's remedies. */
  aim(message: string): string {
    return message.replace(/\bkubectl(?= (describe|get|label) )/g, () => this.kubectl());
  }

  /** JSON in which each string has been through `aim`. */
  aimInJson(value: unknown, indent?: number): string {
    return JSON.stringify(value, (_, part: unknown) => (typeof part === "string" ? this.aim(part) : part), indent);
  }

  #choice(contextFlag: string): string[] {
    const { kubeconfig, context } = this.cluster;
    return [...(kubeconfig ? ["--kubeconfig", kubeconfig] : []), ...(context ? [contextFlag, context] : [])];
  }
}

export function commandLine(...words: string[]): string {
  return words.map((word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`)).join(" ");
}
