// Finding the running node, and running a command in it.
import { existsSync, readFileSync, readlinkSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { kubeconfig, state } from "./places.js";

export const pidFile = join(state, "pid");

/** Whether this process was started by `inside`. */
export const isInside = process.env.PILLION_TEST_INSIDE === state;

export const nodeEnvironment = {
  KUBECONFIG: kubeconfig,
  PATH: `${join(state, "bin")}:${process.env.PATH}`,
  PILLION_TEST_INSIDE: state,
};

/** The id of the node's first process as the caller sees it, if the node is running. */
export function firstProcess() {
  if (isInside) return 1;
  if (!existsSync(pidFile)) return undefined;
  const parent = readFileSync(pidFile, "utf8");
  try {
    const pid = parseInt(readFileSync(`/proc/${parent}/task/${parent}/children`, "utf8"));
    // The id may have passed to another process since.
    return readlinkSync(`/proc/${pid}/cwd`) === realpathSync(state) ? pid : undefined;
  } catch {
    return undefined;
  }
}

/** The command that runs `command` in the node's namespaces, with its kubectl and kubeconfig. */
export function inside(...command) {
  if (isInside) return command;
  const pid = firstProcess();
  if (!pid) throw new Error("the node is not up; start it with `node test/cluster/node/cli.js up`");
  const namespaces = ["--mount", "--net", "--pid", "--uts"];
  const variables = Object.entries(nodeEnvironment).map(([name, value]) => `${name}=${value}`);
  return ["nsenter", `--target=${pid}`, ...namespaces, `--wdns=${process.cwd()}`, "env", ...variables, ...command];
}
