import type { Container, EnvVar } from "../../api/kubernetes.js";
import type { ValueSegment } from "../../template/segment.js";
import { quoted } from "../finding.js";
import { containersAt, handlersOf, type Sidecar } from "../sidecar.js";
import type { Problem, Source } from "../render/conform.js";
import type { Part } from "../render/skeleton.js";

export function isShell(program = ""): boolean {
  return /(^|\/)(a|ba|da|k|mk|z)?sh$/.test(program);
}

/** Values that a shell would read as code. */
export function shellProblems(sidecar: Sidecar, sources: Map<string, Source>): Problem[] {
  return commandsOf(sidecar).flatMap(({ words, paths, variables }) => {
    const path = paths[scriptIndex(words)];
    const message = path && danger(sources.get(path)?.parts ?? [], variables);
    return message ? [{ path, message }] : [];
  });
}

interface Command {
  words: string[];
  paths: string[];
  /** Those that the kubelet puts in place of `$(NAME)` before the shell starts. */
  variables: EnvVar[];
}

function commandsOf(sidecar: Sidecar): Command[] {
  const command = (lists: Record<string, string[] | undefined>, container?: Container): Command => ({
    words: Object.values(lists).flatMap((words) => words ?? []),
    paths: Object.entries(lists).flatMap(([path, words = []]) => words.map((_, index) => `${path}[${index}]`)),
    variables: [container, sidecar, container && sidecar.containerPatches?.[container.name]].flatMap(
      (holder) => (container && holder?.env) ?? [],
    ),
  });
  return [
    ...containersAt(sidecar).flatMap(({ container, path }) => [
      command({ [`${path}.command`]: container.command, [`${path}.args`]: container.args }, container),
      ...handlersOf(container).map(([at, { exec }]) =>
        command({ [`${path}.${at}.exec.command`]: exec?.command }, container),
      ),
    ]),
    ...Object.entries(sidecar.postStart ?? {}).map(([name, hook]) =>
      command({ [`postStart.${name}.command`]: hook.command }),
    ),
  ];
}

/** Which word is the script of a `sh -c`, also behind `env` or `tini` and among other options. -1 if none is. */
function scriptIndex(words: string[]): number {
  let options: string[] | undefined;
  return words.findIndex((word) => {
    const takesWord = /^([-+][a-z]*o|--rcfile|--init-file)$/i.test(options?.at(-1) ?? "");
    const isOption = /^([-+][a-z]*|--[a-z-]*)$/i.test(word) || takesWord;
    if (options && isOption) options.push(word);
    else if (options?.some((option) => /^-[a-z]*c/i.test(option))) return true;
    else options = isShell(word) ? [] : undefined;
    return false;
  });
}

function danger(parts: Part[], variables: EnvVar[]): string | undefined {
  let open = "";
  for (const part of parts) {
    if (typeof part === "string" || part.shell === "literal") {
      open = unclosed(open + (typeof part === "string" ? part : part.text));
    } else {
      const why = whyUnsafe(part, open, variables);
      if (why) return `is a shell script, and {{ ${part.action} }} gives ${quoted(part.text)}, ${why}`;
    }
  }
  return undefined;
}

function whyUnsafe({ text, shell, alone }: ValueSegment, open: string, variables: EnvVar[]): string | undefined {
  const inert = /^[\p{L}\p{N}\p{M}_@%+=:,./-]*$/u;
  if (!shell) return inert.test(text) ? undefined : "which has shell metacharacters; pass it through shellquote";
  // A value that would mean something else alone has been through `quote` or the like as well.
  const isEnclosed = alone !== undefined || (open !== "" && !/^".*\$\([^)"']*$/s.test(open));
  if (isEnclosed && !inert.test(text.slice(1, -1))) {
    return "inside quotes or a comment, where shellquote cannot protect it; move it out of them";
  }
  const variable = variables.find(({ name }) => text.includes(`$(${name})`));
  return variable && `in which Kubernetes would expand $(${variable.name}) past shellquote; pass it as a variable`;
}

/** The end of a script from the quote or comment that is still open there, or nothing. */
function unclosed(script: string): string {
  const closed = /^(?:\\.|'[^']*'|"(?:\\.|[^"\\])*"|(?<=^|\s)#[^\n]*\n|(?<=\S)#|[^\\'"#])*/s;
  return script.replace(closed, "");
}
