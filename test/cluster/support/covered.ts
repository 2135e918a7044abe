// Pods under the shipped chaosfs template.
import { output } from "../node/shell.js";
import { inside } from "../node/enter.js";
import { pillion } from "./kubectl.js";
import { TestNamespace, optedIn } from "./namespace.js";
import { eventually } from "./node.js";
import { shippedTemplate } from "./templates.js";

/** One namespace for a file's tests, which run at the same time and so cannot each remove their own. */
export function useChaosfs(install: { namespace: TestNamespace }) {
  const shop = new TestNamespace("covered", optedIn);
  beforeAll(async () => {
    await Promise.all([install.namespace.apply(shippedTemplate("chaosfs")), shop.create()]);
    await eventually(async () => expect((await shop.admit("chaosfs")).warnings).toContain("no writable volume"));
  });
  afterAll(() => shop.remove());

  return {
    shop,
    /** What a script prints in a container, errors included. */
    run: async (pod: string, container: string, script: string) =>
      (await shop.kubectl("exec", pod, "-c", container, "--", "sh", "-c", `exec 2>&1; ${script}; true`)).trim(),
    fault: (command: string, pod: string, ...flags: string[]) =>
      pillion(["fault", command, pod, "-n", shop.name, ...flags]),
  };
}

/** Runs a script as root on the node. Its arguments are `$1` and so on. */
export const onNode = (script: string, ...args: string[]) => output(inside("sh", "-c", script, "sh", ...args)).trim();
