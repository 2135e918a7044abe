// The webhook's peak resident memory in cluster mode, against the test node's API server and under full load.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { inside } from "../../test/cluster/node/enter.js";
import { needNode } from "../support/node.js";
import { withPodHeap } from "../support/servers.js";
import { needWrk } from "../support/wrk.js";

const script = fileURLToPath(new URL("../support/peak-memory.js", import.meta.url));

export default async function* (scope) {
  needWrk();
  await needNode(scope);
  for (const [name, templates, prefix = []] of [
    ["peak resident", 1],
    ["peak resident with 1,000 templates", 1000],
    ["the same with a pod's heap", 1000, withPodHeap],
  ]) {
    const [program, ...args] = inside(...prefix, process.execPath, script, String(templates));
    const bytes = Number(execFileSync(program, args, { stdio: ["ignore", "pipe", "inherit"] }));
    yield { name, unit: "MB", value: bytes / 1e6, atMost: 200 };
  }
}
