// `pillion inject` on one pod, beside the time that Node takes to start.
import { execFileSync } from "node:child_process";
import { shipped } from "../../dist/api/release.js";
import { inTurns, median, millisecondsOf } from "../support/measure.js";
import { pillion } from "../support/servers.js";

// Extra CAs would add the same time to both, and flatter the ratio.
const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };

const injecting = (pod) => [...pillion, "inject", "-f", shipped(`examples/${pod}.yaml`), "-t", shipped("templates")];

export default async function* () {
  const commands = [injecting("pod-chaosfs-sidecar"), injecting("pod"), [process.execPath, "-e", "0"]];
  // A request that is not met ends the command with 1, and so the suite with an error.
  const runs = commands.map(
    ([program, ...args]) =>
      () =>
        millisecondsOf(() => execFileSync(program, args, { env, stdio: "pipe", encoding: "utf8" })),
  );
  const [short, long, node] = (await inTurns(15, runs)).map(median);
  const common = { unit: "ms", baseline: { name: "node -e 0", value: node }, atMost: 6 };
  yield { name: "pillion inject, chaosfs-sidecar", value: short, ...common };
  yield { name: "pillion inject, chaosfs", value: long, ...common };
}
