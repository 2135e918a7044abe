// An Argo container or script, as a Task.
import { isObject, own, type JsonObject } from "../../api/json.js";
import { quoted } from "../../api/quoted.js";
import type { Field } from "../common/field.js";

/** The flag by which each takes a program as text. Argo hands it a file. */
const flagOfInterpreter = { sh: "-c", bash: "-c", ash: "-c", python: "-c", python3: "-c", node: "-e" };

/** The settings of a pod's security context that a container has too. */
const shared = ["runAsUser", "runAsGroup", "runAsNonRoot", "seccompProfile", "seLinuxOptions"];

/** `workflow` is the spec that holds the template. */
export function taskOf(template: Field, workflow: Field): JsonObject {
  const artifacts = template.at("inputs", "artifacts");
  if (!artifacts.isBlank)
    throw artifacts.refusal("are files for the container, and a Task gets none; mount a ConfigMap");
  const isScript = template.at("script").exists;
  const from = template.at(isScript ? "script" : "container");
  const given = from
    .entries()
    .filter(([key, field]) => !field.isBlank && !["source", "command", "args", "env"].includes(key));
  const [command, args] = ["command", "args"].map((key) =>
    from
      .at(key)
      .items()
      .map((word) => word.text()),
  );
  const env = from
    .at("env")
    .items()
    .map((entry) => ({
      name: entry.at("name").text(),
      ...(entry.at("valueFrom").exists
        ? { valueFrom: entry.at("valueFrom").json() }
        : { value: entry.at("value").text() }),
    }));
  const container: JsonObject = {
    name: "main",
    ...Object.fromEntries(given.map(([key, field]) => [key, field.json()])),
    command: command?.length ? command : undefined,
    args: isScript ? scriptOf(from, command ?? []) : args?.length ? args : undefined,
    env: env.length > 0 ? env : undefined,
  };
  const context = template.at("securityContext").exists
    ? template.at("securityContext")
    : workflow.at("securityContext");
  const inherited = shared.filter((key) => context.at(key).exists).map((key) => [key, context.at(key).json()] as const);
  if (inherited.length > 0) {
    container.securityContext = {
      ...Object.fromEntries(inherited),
      ...(isObject(container.securityContext) && container.securityContext),
    };
  }
  const mounted = from
    .at("volumeMounts")
    .items()
    .map((mount) => mount.at("name").text());
  const volumes = [template, workflow].flatMap((holder) => holder.at("volumes").items());
  const needed = [...new Set(mounted)].map((name) => {
    const volume = volumes.find((each) => each.at("name").peek()?.text === name);
    if (!volume) throw from.at("volumeMounts").refusal(`mounts ${quoted(name)}, which is not among the volumes`);
    return volume.json() ?? null;
  });
  return { container, volumes: needed.length > 0 ? needed : undefined };
}

function scriptOf(script: Field, command: string[]): string[] {
  const flag = own(flagOfInterpreter, command[0]?.split("/").at(-1) ?? "");
  if (!flag || !script.at("args").isBlank) {
    throw script.refusal("is carried over only for sh, bash, python or node, with no args; write it as a container");
  }
  // In an argument, the kubelet would put in a variable for `$(NAME)`, and make `$` of `$$`.
  return [
    flag,
    script
      .at("source")
      .text()
      .replace(/\$(?=[$(])/g, () => "$$"),
  ];
}
