import { checkField, checkId } from "../../api/fault-check.js";
import type { AgentCalls } from "../../rpc/messages.js";
import type { Log } from "../common/log.js";
import { checkContainerId, type ProcessTable } from "./table.js";

type Call = AgentCalls["HelloWorld"];

/** With these, one call adds some tens of kilobytes to the log at most. */
const mostLines = 100;
const longestCommand = 200;

export async function helloWorld(request: Call["request"], table: ProcessTable, log: Log): Promise<Call["response"]> {
  const { id = "", containerId = "" } = request;
  checkField("id", id, checkId);
  const container = checkField("containerId", containerId, checkContainerId) ?? "";
  const isShared = table.sandbox() !== undefined;
  const pids = isShared ? table.pidsIn(container) : table.ownPids();
  const whose = isShared ? `container ${container}` : "the agent, which sees no others without ShareProcesses";
  log.info(`Hello world! ${id} lists the processes of ${whose}`);
  for (const pid of pids.slice(0, mostLines)) log.info(`process ${pid}: ${quote(await table.commandOf(pid))}`);
  if (pids.length > mostLines) log.info(`and ${pids.length - mostLines} more`);
  return { processes: pids.length };
}

/** A process chooses its own command line, and must not be able to forge a line of our log or drive a terminal. */
function quote(command: string): string {
  const escape = (character: string): string => `\\u{${character.codePointAt(0)?.toString(16) ?? ""}}`;
  return JSON.stringify(command.slice(0, longestCommand)).replace(/[\p{C}\p{Zl}\p{Zp}]/gu, escape);
}
