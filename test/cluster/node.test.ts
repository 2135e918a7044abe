// The other tests trust these controls to do what they say.
import { newNamespace } from "./support/namespace.js";
import { crashContainer, describeOnNode, eventually, nodeMounts, startKubelet, stopKubelet } from "./support/node.js";
import { pod } from "./support/objects.js";

describeOnNode("the test node", () => {
  it("shows a pod's mounts, and keeps a crashed container down until the kubelet is back", async () => {
    const namespace = await newNamespace({});
    await namespace.apply(pod("app"));
    const { metadata } = await namespace.readyPod("app=app");
    expect(nodeMounts().filter(({ path }) => path.includes(metadata.uid))).toMatchObject([{ type: "tmpfs" }]);

    await stopKubelet();
    try {
      crashContainer(namespace.name, "app", "app");
      expect((await namespace.exec("app", "true")).stderr).toContain("connection refused");
    } finally {
      await startKubelet();
    }
    await eventually(async () => {
      const { status } = await namespace.get("pod/app");
      expect(status.containerStatuses).toMatchObject([
        { restartCount: 1, lastState: { terminated: { exitCode: 137 } } },
      ]);
    });
  });
});
