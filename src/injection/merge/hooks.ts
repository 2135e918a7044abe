import { own } from "../../api/json.js";
import type { Container, VolumeMount } from "../../api/kubernetes.js";
import { annotation } from "../../api/names.js";
import { isShell } from "../rules/shell.js";
import { mountAbove, samePath } from "../common/mounts.js";
import { runsOnce, type Sidecar } from "../common/sidecar.js";
import type { Merge, Placed } from "./merge.js";

const { defaultContainer } = annotation;

/**
 * The kubelet starts containers in order and waits for each one's hook, but a hook does not hold back its own
 * container's entrypoint. So the application waits only if a container listed before it has the hook too. That is the
 * last injected one that can run it: on an earlier one, the hook could wait for a sidecar that it keeps from starting.
 */
export function addHooks(merge: Merge, { postStart = {}, containers = [] }: Sidecar): void {
  const applications = merge.applicationNames();
  for (const [name, { command }] of Object.entries(postStart)) {
    const placed = merge.require(name, "a postStart hook");
    if (runsOnce(placed.container, placed.list)) {
      throw merge.conflict(
        `has a postStart hook for init container ${name}, which cannot have one`,
        "name another container",
      );
    }
    addHook(merge, placed, command);
    const mount = applications.includes(name) ? programMount(placed.container, command) : undefined;
    const gate = containers
      .map((container) => merge.require(container.name, "a postStart hook"))
      .findLast(({ container }) => container.volumeMounts?.some((other) => mount && isSameMount(mount, other)));
    if (gate) addHook(merge, gate, command);
  }
  const [application] = applications;
  const isDisplaced = application !== undefined && merge.pod.spec?.containers?.[0]?.name !== application;
  if (isDisplaced && own(merge.pod.metadata?.annotations, defaultContainer) === undefined) {
    merge.set(["metadata", "annotations", defaultContainer], application);
  }
}

function addHook(merge: Merge, { container, path }: Placed, command: string[]): void {
  const hookPath = [...path, "lifecycle", "postStart"];
  const hook = container.lifecycle?.postStart;
  if (!hook) return merge.set(hookPath, { exec: { command } });
  const existing = hook.exec?.command ?? [];
  if (existing.some((_, start) => command.every((word, index) => existing[start + index] === word))) return;
  const clash = `has a postStart hook for container ${container.name}, which has its own`;
  if (existing.length === 0)
    throw merge.conflict(`${clash} that is no command`, "make that one an exec hook, or remove it");
  // A hook that fails kills its container, so a shell is used only where there is a sign of one.
  if (
    ![command[0], existing[0], container.command?.[0]].some((program) => isShell(program) || program?.endsWith(".sh"))
  ) {
    throw merge.conflict(`${clash} and may have no shell to run both`, "if it has one, start either hook with sh -c");
  }
  merge.set([...hookPath, "exec", "command"], chained(command, existing));
}

/** Runs one command and then the other. Their words are the script's arguments, never its text. */
function chained(first: string[], second: string[]): string[] {
  const words = first.map((_, index) => `"\${${index + 1}}"`).join(" ");
  return ["sh", "-c", `${words} && shift ${first.length} && exec "$@"`, "sh", ...first, ...second];
}

/** The mount on which the command's program, or the script that it gives to a shell, lies. */
function programMount({ volumeMounts = [] }: Container, command: string[]): VolumeMount | undefined {
  const program = (isShell(command[0]) ? command.slice(1).find((word) => !word.startsWith("-")) : command[0]) ?? "";
  return mountAbove(volumeMounts, program);
}

function isSameMount(a: VolumeMount, b: VolumeMount): boolean {
  return a.name === b.name && a.subPath === b.subPath && samePath(a.mountPath, b.mountPath);
}
