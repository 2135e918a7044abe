// Templates and configs, as they are applied, edited and removed on a live cluster.
import { scratch } from "../support/cli.js";
import { usePillion } from "./support/install.js";
import { documents, kubectl } from "./support/kubectl.js";
import { newNamespace, plannedNamespace } from "./support/namespace.js";
import { describeOnNode, eventually, restartApiServer } from "./support/node.js";
import { injectionConfig, template, unscheduledPod } from "./support/objects.js";
import { greeter, greetingOf, whyNotInjected } from "./support/templates.js";

const install = usePillion();
const templates = install.namespace;

/** Watches are asynchronous, so "the next pod" allows for a loaded machine, and for much less than any resync. */
const promptly = (check: () => Promise<void>) => eventually(check, { seconds: 5 });

async function serve(name: string) {
  await templates.apply(greeter(name, "first"));
  const shop = await newNamespace();
  // Enough pods to reach both replicas, so that neither is left to look the template up afresh.
  for (let i = 0; i < 4; i++) expect(greetingOf((await shop.admit(name)).pod)).toBe("first");
  return shop;
}

describe("a change to a template", () => {
  it("reaches the next pod", async () => {
    const shop = await serve("edited");
    await templates.apply(greeter("edited", "second"));
    await promptly(async () => expect(greetingOf((await shop.admit("edited")).pod)).toBe("second"));
  });

  it.each([
    { name: "unlabelled", change: ["label", "configmap", "unlabelled", "app.kubernetes.io/component-"] },
    { name: "deleted", change: ["delete", "configmap", "deleted"] },
  ])("leaves the next pod without it once it is $name", async ({ name, change }) => {
    const shop = await serve(name);
    await templates.kubectl(...change);
    await promptly(async () => {
      const { pod } = await shop.admit(name);
      expect(greetingOf(pod)).toBeUndefined();
      expect(whyNotInjected(pod)).toMatch(/^UnknownName: /);
    });
  });
});

describe("kubectl apply", () => {
  it("takes a folder of a namespace, a template, a config and a pod in one breath", async () => {
    const shop = plannedNamespace();
    const placed = (object, { name }) => documents({ ...object, metadata: { ...object.metadata, namespace: name } });
    const folder = scratch({
      "1-namespace.yaml": documents(shop.manifest),
      // Kubernetes itself refuses a pod whose service account its controller has yet to create.
      "2-account.yaml": placed({ apiVersion: "v1", kind: "ServiceAccount", metadata: { name: "web" } }, shop),
      "3-template.yaml": placed(greeter("fresh", "hello {{ .Who }}"), templates),
      "4-config.yaml": placed(injectionConfig("for-web", "fresh", { Who: "web" }), shop),
      "5-pod.yaml": placed(unscheduledPod("web", "for-web", { serviceAccountName: "web" }), shop),
    });
    await kubectl(["apply", "-f", folder]);
    expect(greetingOf(await shop.get("pod/web"))).toBe("hello web");
  });

  it.each([
    { fault: "an unknown function", text: "env:\n- name: A\n  value: {{ shout .A }}\n", says: /line 3.*shout/ },
    { fault: "a misspelt key", text: "env: []\nvolumse: []\n", says: /line 2.*volumse.*volumes/ },
  ])("refuses a template with $fault, names its line, and keeps the one in force", async ({ text, says }) => {
    const shop = await serve("kept");
    const { status, stderr } = await templates.tryApply(template("kept", text));
    expect({ status, stderr }).toEqual({ status: 1, stderr: expect.stringMatching(says) });
    expect(greetingOf((await shop.admit("kept")).pod)).toBe("first");
  });

  it("passes over another program's ConfigMap that has the configs' label", async () => {
    const shop = await newNamespace();
    const foreign = { ...injectionConfig("foreign", ""), data: { "config.yaml": "securePort: 10250\n" } };
    expect(await shop.tryApply(foreign)).toMatchObject({ status: 0, stderr: "" });
  });
});

describeOnNode("after the API server restarts", () => {
  it("the same replicas see edits and deletions again", async () => {
    const shop = await serve("restarted");
    await serve("doomed");
    await restartApiServer();
    await templates.apply(greeter("restarted", "second"));
    await templates.kubectl("delete", "configmap", "doomed");
    await eventually(
      async () => {
        for (let i = 0; i < 4; i++) {
          expect(greetingOf((await shop.admit("restarted")).pod)).toBe("second");
          expect(whyNotInjected((await shop.admit("doomed")).pod)).toMatch(/^UnknownName: /);
        }
      },
      { seconds: 60 },
    );
    const { items } = await templates.get("pods");
    expect(items.map(({ status }) => status.containerStatuses[0].restartCount)).toEqual([0, 0]);
  });
});
