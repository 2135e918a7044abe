// Runs inside the test node. Prints the most bytes that a webhook with this many templates had resident.
import { spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { namespaceLabel } from "../../dist/api/names.js";
import { connect } from "../../dist/kube/client.js";
import { paths } from "../../dist/kube/paths.js";
import { catalog, pod, review } from "./inputs.js";
import { withScope } from "./scope.js";
import { call, checkInjected, startServer, webhookCommand } from "./servers.js";
import { sendPods } from "./wrk.js";

// Names and labels of its own keep it apart from whatever else uses the node.
const id = `bench-${randomBytes(4).toString("hex")}`;
const [namespace, templateNamespace] = [id, `${id}-system`];
const configMaps = catalog({ templates: Number(process.argv[2]), namespace, templateNamespace, component: id });

await withScope(async (scope) => {
  const client = connect();
  scope.defer(() => spawnSync("kubectl", ["delete", "namespace", "--wait=false", namespace, templateNamespace]));
  const labels = { [namespaceLabel.key]: namespaceLabel.value };
  await client.create(paths.namespaces(), { metadata: { name: namespace, labels } });
  await client.create(paths.namespaces(), { metadata: { name: templateNamespace } });
  for (const configMap of configMaps) await client.create(paths.configMaps(configMap.metadata.namespace), configMap);

  const flags = ["--template-namespace", templateNamespace, "--config-labels", `app.kubernetes.io/component=${id}`];
  const { url, pid } = await startServer(scope, webhookCommand(scope, ...flags));
  const { requests } = await sendPods(scope, { url, review: review(pod(), namespace), seconds: 10 });
  checkInjected(await call(scope, `${url}/metrics`), requests);
  console.log(1024 * /VmHWM:\s*(\d+) kB/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1]);
});
