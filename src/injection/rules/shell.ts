import { own } from "../../api/json.js";
import type { EnvVar } from "../../api/kubernetes.js";
import type { ValueSegment } from "../../template/common/segment.js";
import { quoted } from "../../api/quoted.js";
import type { PathProblem, FieldSource, Part } from "../common/problem.js";
import { containersAt, handlersOf, type Sidecar } from "../common/sidecar.js";

export function isShell(program = ""): boolean {
  return /(^|\/)(a|ba|da|k|mk|z)?sh$/.test(program);
}

/** What a shell takes as it stands, inside quotes or outside. */
const inert = /^[\p{L}\p{N}\p{M}_@%+=:,./-]*$/u;

/** Values that a shell would read as code. */
export function shellProblems(sidecar: Sidecar, sources: Map<string, FieldSource>): PathProblem[] {
  const partsAt = (path: string): Part[] => sources.get(path)?.parts ?? [];
  return commandsOf(sidecar).flatMap(({ words, paths, variables }) => {
    const path = paths[scriptIndex(words)];
    const message = path && danger(partsAt(path), expansionsOf(variables, partsAt));
    return message ? [{ path, message: `is a shell script, and ${message}` }] : [];
  });
}

interface Command {
  words: string[];
  paths: string[];
  /** Those that the kubelet puts in place of `$(NAME)` before the shell starts, by the path of their list. */
  variables: Record<string, EnvVar[] | undefined>;
}

function commandsOf(sidecar: Sidecar): Command[] {
  const command = (lists: Record<string, string[] | undefined>, variables: Command["variables"] = {}): Command => ({
    words: Object.values(lists).flatMap((words) => words ?? []),
    paths: Object.entries(lists).flatMap(([path, words = []]) => words.map((_, index) => `${path}[${index}]`)),
    variables,
  });
  return [
    ...containersAt(sidecar).flatMap(({ container, path }) => {
      const variables = {
        [`${path}.env`]: container.env,
        [`containerPatches.${container.name}.env`]: own(sidecar.containerPatches, container.name)?.env,
        env: sidecar.env,
      };
      return [
        command({ [`${path}.command`]: container.command, [`${path}.args`]: container.args }, variables),
        ...handlersOf(container).map(([at, { exec }]) =>
          command({ [`${path}.${at}.exec.command`]: exec?.command }, variables),
        ),
      ];
    }),
    ...Object.entries(sidecar.postStart ?? {}).map(([name, hook]) =>
      command({ [`postStart.${name}.command`]: hook.command }),
    ),
  ];
}

/** Each variable's name, and a value with metacharacters that it holds, itself or through an earlier variable. */
type Expansions = Map<string, ValueSegment | undefined>;

function expansionsOf(variables: Command["variables"], partsAt: (path: string) => Part[]): Expansions {
  const expansions: Expansions = new Map();
  for (const [path, list = []] of Object.entries(variables)) {
    for (const [index, { name, value = "" }] of list.entries()) {
      const values = partsAt(`${path}[${index}].value`).filter((part) => typeof part !== "string");
      const inherited = referencesIn(value).map((other) => expansions.get(other));
      const unsafe = [...values, ...inherited].find(
        (part) => part && part.shell !== "literal" && !inert.test(part.text),
      );
      expansions.set(name, unsafe ?? expansions.get(name));
    }
  }
  return expansions;
}

/** The names in `$(NAME)`, which `$$` escapes. */
function referencesIn(text: string): string[] {
  return Array.from(text.matchAll(/\$\$|\$\(([^$)]+)\)/g), ([, name]) => name ?? []).flat();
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

function danger(parts: Part[], expansions: Expansions): string | undefined {
  const gives = ({ action, text }: ValueSegment): string => `{{ ${action} }} gives ${quoted(text)}`;
  let open = "";
  let script = "";
  for (const part of parts) {
    const text = typeof part === "string" ? part : part.text;
    script += text;
    if (typeof part === "string" || part.shell === "literal") {
      open = unclosed(open + text);
    } else {
      const why = whyUnsafe(part, open, expansions);
      if (why) return `${gives(part)}, ${why}`;
    }
  }
  for (const name of referencesIn(script)) {
    const value = expansions.get(name);
    if (value) return `${gives(value)}, which Kubernetes would put in place of $(${name}); write "$${name}"`;
  }
  return undefined;
}

/** Where quotes count although something is open: in `"$(`, and on the line that starts a here-document. */
const reopened = /^".*\$\([^)"'`]*$|^<<-? *(['"]?)\w+\1[^\n'"`#\\]*$/s;

function whyUnsafe({ text, shell, alone }: ValueSegment, open: string, expansions: Expansions): string | undefined {
  if (!shell) return inert.test(text) ? undefined : "which has shell metacharacters; pass it through shellquote";
  // A value that would mean something else alone has been through `quote` or the like as well.
  const isEnclosed = alone !== undefined || (open !== "" && !reopened.test(open));
  if (isEnclosed && !inert.test(text.slice(1, -1))) {
    return "inside quotes, a comment or a here-document, where shellquote cannot protect it; move it out of them";
  }
  const name = referencesIn(text).find((reference) => expansions.has(reference));
  return name && `in which Kubernetes would expand $(${name}) past shellquote; pass it as a variable`;
}

const wholePieces = [
  /\\./, // an escape
  /'[^']*'/,
  /"(?:\\.|[^"\\])*"/,
  /`(?:\\.|[^`\\])*`/,
  /(?<=^|[\s;&|(])#[^\n]*\n/, // a comment
  /(?<=[^\s;&|(])#/,
  /<<-? *['"\\]?(\w+)\b.*?\n\t*\1\n/, // a here-document
  /\(\([^()]*\)\)|<<<|<(?!<)/, // a < that starts none
  /[^\\'"`#<$]|\$(?=.)/,
];
const closed = new RegExp(`^(?:${wholePieces.map(({ source }) => source).join("|")})*`, "s");

/** The end of a script from the quote, comment or here-document that is still open there, or nothing. */
function unclosed(script: string): string {
  return script.replace(closed, "");
}
