import { isInside } from "../node/enter.js";
import { nodeName } from "../node/places.js";
import { eventually, lock } from "../node/shell.js";
import { documents, kubectl, pillion } from "./kubectl.js";
import { optedIn, TestNamespace } from "./namespace.js";
import { pillionImage, runId, runLabel } from "./settings.js";

export const webhookDeployment = "deployment/pillion-webhook";

/** What `pillion manifests` prints, changed only so that the webhooks leave other people's namespaces alone. */
async function manifests(namespace: string, flags: string[]) {
  const printed = await pillion(["manifests", "-n", namespace, "--image", pillionImage, "-o", "json", ...flags]);
  expect(printed).toMatchObject({ status: 0 });
  const { items } = JSON.parse(printed.stdout);
  for (const { namespaceSelector } of items.flatMap((item) => item.webhooks ?? [])) {
    namespaceSelector.matchExpressions.push({ key: runLabel, operator: "In", values: [runId] });
  }
  Object.assign(items.find(({ kind }) => kind === "Namespace").metadata.labels, { [runLabel]: runId });
  return documents(...items);
}

/** Installs Pillion before the tests of a file and removes it after them. */
export function usePillion(...flags: string[]) {
  const namespace = new TestNamespace("pillion");
  let installed: string | undefined;
  let unlock: (() => void) | undefined;

  const scaleTo = (replicas: number) => namespace.kubectl("scale", webhookDeployment, `--replicas=${replicas}`);

  /** Waits until every replica is ready and the API server trusts them. */
  async function serving() {
    await namespace.kubectl("rollout", "status", webhookDeployment, "--timeout=3m");
    const probe = await new TestNamespace("probe", optedIn).create();
    await eventually(async () => {
      const { warnings } = await probe.admit("no-such-template");
      expect(warnings).toContain("no-such-template");
    });
    await probe.remove();
  }

  beforeAll(async () => {
    if (isInside) unlock = await lock(`${nodeName}-install`);
    installed = await manifests(namespace.name, flags);
    await kubectl(["apply", "-f", "-"], installed);
    await serving();
  }, 1_200_000);

  afterAll(async () => {
    try {
      if (installed) await kubectl(["delete", "-f", "-", "--ignore-not-found", "--wait=false"], installed);
    } finally {
      unlock?.();
    }
  });

  return {
    namespace,
    async stop() {
      await scaleTo(0);
      await eventually(async () => expect((await namespace.get("pods")).items).toEqual([]));
    },
    async start() {
      await scaleTo(2);
      await serving();
    },
    /** Runs a command that reads templates from this install. */
    pillion: (args: string[], input = "") =>
      pillion([...args, "--template-namespace", namespace.name, "--image", pillionImage], input),
  };
}
