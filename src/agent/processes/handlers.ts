import type { AgentCalls } from "../../rpc/messages.js";
import type { Log } from "../common/log.js";
import { helloWorld } from "./hello.js";
import { ContainerKiller } from "./kill.js";
import { ProcessTable } from "./table.js";

export type ProcessHandlers = {
  [Name in "KillContainer" | "HelloWorld"]: (
    request: AgentCalls[Name]["request"],
  ) => Promise<AgentCalls[Name]["response"]>;
};

/** One set serves all of an agent's listeners, so that each knows of the others' kills. */
export function processHandlers(log: Log, table = new ProcessTable()): ProcessHandlers {
  const killer = new ContainerKiller(table, log);
  return {
    KillContainer: (request) => Promise.resolve().then(() => killer.kill(request)),
    HelloWorld: (request) => helloWorld(request, table, log),
  };
}
