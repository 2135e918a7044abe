// A real pod under chaosfs, whose application tells when its writes begin to fail and to succeed.
import { once } from "node:events";
import { connect } from "node:net";
import { createInterface } from "node:readline";
import { annotation } from "../../../dist/api/names.js";
import { paths } from "../../../dist/kube/paths.js";
import { eventually } from "../../../test/cluster/node/shell.js";
import { client } from "./install.js";
import { Timeline } from "./timeline.js";

const port = 7000;

/** It writes once a millisecond while someone listens. A tight loop would take both cores from what is measured. */
const application = `
const { openSync, writeSync } = require("node:fs");
const file = openSync("/data/beat", "w");
process.on("SIGTERM", () => process.exit());
require("node:net").createServer({ noDelay: true }, (socket) => {
  let last;
  const timer = setInterval(() => {
    let result = "ok";
    try { writeSync(file, "x", 0); } catch (error) { result = error.code; }
    const at = Number(process.hrtime.bigint()) / 1e6;
    if (result !== last) socket.write(JSON.stringify({ result, at }) + "\\n");
    last = result;
  }, 1);
  socket.on("error", () => {}).on("close", () => clearInterval(timer)).resume();
}).listen(${port});`;

/** Gives the pod once it is ready. Its label `writer` is its name. */
export async function startWriter({ image }, namespace, name) {
  const volumeMounts = [{ name: "data", mountPath: "/data" }];
  const pod = {
    metadata: { name, labels: { writer: name }, annotations: { [annotation.request]: "chaosfs" } },
    spec: {
      containers: [{ name: "app", image, command: ["node", "-e", application], volumeMounts }],
      volumes: [{ name: "data", emptyDir: {} }],
    },
  };
  await eventually(async () => {
    const { metadata } = await client.create(paths.pods(namespace), pod, { query: { dryRun: "All" } });
    if (!metadata.annotations[annotation.agents]) throw new Error("the injector does not add chaosfs");
  });
  await client.create(paths.pods(namespace), pod);
  return eventually(async () => {
    const running = await client.get(paths.pods(namespace, name));
    if (!running.status.containerStatuses?.[0].ready) throw new Error(`not ready: ${JSON.stringify(running.status)}`);
    return running;
  });
}

/** The pod writes for as long as `work` takes, which gets a timeline of each new `result`: `ok` or an errno's name. */
export async function whileWriting({ status }, work) {
  const socket = await eventually(async () => {
    const attempt = connect(port, status.podIP);
    await once(attempt, "connect");
    return attempt;
  });
  const writes = new Timeline();
  createInterface(socket).on("line", (line) => writes.add(JSON.parse(line)));
  await writes.next(({ result }) => result === "ok");
  return work(writes).finally(() => socket.destroy());
}
