// With failurePolicy Fail, any request that the webhook drops is a pod that somebody cannot create.
import { setTimeout as sleep } from "node:timers/promises";
import { connect } from "../../src/kube/client.js";
import { usePillion, webhookDeployment } from "./support/install.js";
import { newNamespace } from "./support/namespace.js";
import { eventually } from "./support/node.js";
import { unscheduledPod } from "./support/objects.js";
import { greeter, greetingOf } from "./support/templates.js";

const install = usePillion("--failure-policy", "Fail");

beforeAll(() => install.namespace.apply(greeter("greeter", "hello")));

const replicas = async (): Promise<string[]> =>
  (await install.namespace.get("pods")).items.map(({ metadata }) => metadata.name);

/** Creates pods from several clients at once for as long as `work` takes. Gives each pod's greeting, or its error. */
async function createPodsDuring(namespace: string, work: () => Promise<void>) {
  const client = connect({});
  const outcomes: string[] = [];
  let working = true;
  async function keepCreating(prefix: string) {
    for (let n = 0; working; n++) {
      const created = client.create(
        `/api/v1/namespaces/${namespace}/pods`,
        unscheduledPod(`${prefix}-${n}`, "greeter"),
      );
      outcomes.push(await created.then(greetingOf, String));
      await sleep(50);
    }
  }
  await Promise.all([work().finally(() => (working = false)), ...["a", "b", "c"].map(keepCreating)]);
  return outcomes;
}

it("fails no request and misses no pod during a rolling update of two replicas", async () => {
  const shop = await newNamespace();
  const old = await replicas();
  expect(old).toHaveLength(2);

  const outcomes = await createPodsDuring(shop.name, async () => {
    await install.namespace.kubectl("rollout", "restart", webhookDeployment);
    await install.namespace.kubectl("rollout", "status", webhookDeployment, "--timeout=3m");
    await eventually(async () => expect((await replicas()).filter((name) => old.includes(name))).toEqual([]));
  });

  expect(outcomes.length).toBeGreaterThan(30);
  expect([...new Set(outcomes)]).toEqual(["hello"]);
});

it("starts its own pods while no replica is up, even if its namespace has opted in", async () => {
  const shop = await newNamespace();
  await install.namespace.kubectl("label", "namespace", install.namespace.name, "admission-webhook=enabled");
  await install.stop();
  await expect(shop.admit("greeter")).rejects.toThrow("failed calling webhook");
  await install.start();
  expect(greetingOf((await shop.admit("greeter")).pod)).toBe("hello");
});
