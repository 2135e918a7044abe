// Pod objects that look like a running pod to the controller, with stand-ins for their agents.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { containersOf, controlCaOf } from "../../../dist/api/pod/records.js";
import { paths } from "../../../dist/kube/paths.js";
import { client, setOptedIn } from "./install.js";

const script = fileURLToPath(new URL("stand-in-agents.js", import.meta.url));

export const standInLabels = { app: "stand-in" };

export class StandIns {
  /** The `name`, `uid` and `address` of each. */
  pods = [];
  #model;
  #agents;

  /** They are copies of the pod `model`. Their agents run in the leader's network namespace, on its loopback. */
  constructor(scope, model, leaderPid) {
    this.#model = model;
    const command = [process.execPath, script, containersOf(model).map(controlCaOf).find(Boolean)];
    this.#agents = spawn("nsenter", [`--target=${leaderPid}`, "--net", ...command], {
      stdio: ["ignore", "ignore", "inherit", "ipc"],
    });
    scope.defer(() => this.#agents.kill("SIGKILL"));
  }

  /** Runs a command of stand-in-agents.js. One at a time. */
  async ask(command, argument) {
    this.#agents.send({ command, argument });
    const [{ result }] = await once(this.#agents, "message", { signal: AbortSignal.timeout(60_000) });
    return result;
  }

  /** The namespace opts out meanwhile, which spares the injector, and has the controller list them all afterwards. */
  async growTo(count) {
    const { namespace } = this.#model.metadata;
    const limited = client.limitedTo({ width: 8 });
    const first = this.pods.length;
    await setOptedIn(namespace, false);
    const added = await Promise.all(Array.from({ length: count - first }, (_, n) => this.#create(limited, first + n)));
    await this.ask("add", added);
    this.pods.push(...added);
    await setOptedIn(namespace, true);
  }

  /** The namespace's own deletion would take them one by one, for minutes. */
  async remove() {
    const limited = client.limitedTo({ width: 16 });
    await Promise.all(this.pods.map(({ name }) => limited.delete(paths.pods(this.#model.metadata.namespace, name))));
  }

  /** With no node, and a scheduler that does not exist, nothing will run it or correct its status. */
  async #create(limited, index) {
    const { metadata, spec, status } = this.#model;
    const { namespace, annotations } = metadata;
    const name = `stand-in-${String(index).padStart(4, "0")}`;
    const address = `127.1.${Math.floor(index / 250)}.${1 + (index % 250)}`;
    const created = await limited.create(paths.pods(namespace), {
      metadata: { name, annotations, labels: standInLabels },
      spec: { ...spec, nodeName: undefined, schedulerName: "nobody" },
    });
    const running = { ...status, podIP: address, podIPs: [{ ip: address }] };
    await limited.replace(`${paths.pods(namespace, name)}/status`, { ...created, status: running });
    return { name, uid: created.metadata.uid, address };
  }
}
