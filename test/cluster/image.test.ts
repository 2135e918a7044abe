import { version } from "../../src/api/release.js";
import { newNamespace } from "./support/namespace.js";
import { container, idle, pod } from "./support/objects.js";
import { pillionImage } from "./support/settings.js";

it("the image runs its programs as any user on a read-only root, and holds no build tools", async () => {
  const namespace = await newNamespace({});
  const securityContext = { runAsUser: 65532, runAsGroup: 65532, readOnlyRootFilesystem: true };
  await namespace.apply(
    pod("tools", undefined, { containers: [container("app", idle, { image: pillionImage, securityContext })] }),
  );
  await namespace.readyPod("app=tools");

  for (const [command, prints] of [
    ["/usr/local/bin/pillion --version", version],
    ["/usr/local/bin/chaosfs -version", version],
    ["/scripts/init.sh -h", "init.sh"],
    ["/scripts/wait-fuse.sh -h", "wait-fuse.sh"],
    ["pillion lint /opt/pillion/templates && echo clean", "clean"],
    ["cd /opt/pillion && test ! -e src -a ! -e node_modules/typescript && echo slim", "slim"],
  ]) {
    expect({ command, ...(await namespace.exec("tools", command)) }).toMatchObject({
      command,
      status: 0,
      stdout: expect.stringContaining(prints),
    });
  }
});
