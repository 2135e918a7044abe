import { InputError } from "../../api/errors.js";
import { checkField, checkId } from "../../api/fault-check.js";
import type { AgentCalls } from "../../rpc/messages.js";
import type { Log } from "../common/log.js";
import { checkContainerId, type ProcessTable } from "./table.js";

type Call = AgentCalls["KillContainer"];

/** An id is sent again only while its answer is in doubt, and a container is not restarted this often meanwhile. */
const mostRemembered = 1000;

/** A process may fork between our look and our signal. One that outruns this many rounds dies with its container. */
const mostRounds = 10;

export class ContainerKiller {
  private readonly done = new Map<string, Call["response"]>();

  constructor(
    private readonly table: ProcessTable,
    private readonly log: Log,
  ) {}

  kill({ id = "", containerId = "" }: Call["request"]): Call["response"] {
    checkField("id", id, checkId);
    const earlier = this.done.get(id);
    if (earlier) return earlier;

    const container = checkField("containerId", containerId, checkContainerId) ?? "";
    this.checkReach(container);
    const answer = { processes: this.killAll(container) };
    if (answer.processes === 0) {
      throw new InputError(`container ${container} has no process here: it has ended, or it is the agent's own`);
    }
    this.done.set(id, answer);
    for (const old of [...this.done.keys()].slice(0, -mostRemembered)) this.done.delete(old);
    this.log.info(`${id} killed container ${container}; processes: ${answer.processes}`);
    return answer;
  }

  private checkReach(container: string): void {
    const sandbox = this.table.sandbox();
    const remedy = "set the template argument ShareProcesses, and recreate the pod";
    if (!sandbox) throw new InputError(`the pod's containers do not share a process namespace of their own; ${remedy}`);
    if (!this.table.mayKill()) throw new InputError(`the agent lacks CAP_KILL; ${remedy}`);
    if (container === sandbox) throw new InputError("containerId: it is the pod's sandbox; delete the pod instead");
  }

  /** The first process goes first, so that it cannot see its children die and end in good order. */
  private killAll(container: string): number {
    const killed = new Set<number>();
    for (let round = 0; round < mostRounds; round++) {
      const fresh = this.table.pidsIn(container).filter((pid) => !killed.has(pid));
      if (fresh.length === 0) break;
      for (const pid of fresh) {
        this.table.kill(pid);
        killed.add(pid);
      }
    }
    return killed.size;
  }
}
