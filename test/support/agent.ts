// An agent on a real socket, over a driver that only keeps rules and counts.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer, type AddressInfo } from "node:net";
import type { Counts, Driver } from "../../src/agent/common/driver.js";
import { ioFamily } from "../../src/agent/families/io.js";
import { serveAgent, type AgentOptions } from "../../src/agent/control/serve.js";
import type { IoRule } from "../../src/api/io/fault.js";
import { pillionProgram } from "./cli.js";
import { until } from "./until.js";

export class MemoryDriver<Rule> implements Driver<Rule> {
  readonly rules = new Map<string, Rule>();
  private readonly tallies = new Map<string, Counts>();

  async apply(id: string, rule: Rule) {
    this.rules.set(id, rule);
    if (!this.tallies.has(id)) this.tallies.set(id, { matched: 0, hits: 0 });
  }

  async recover(id: string) {
    const counts = this.counts(id);
    this.rules.delete(id);
    this.tallies.delete(id);
    return counts;
  }

  counts(id: string) {
    const counts = this.tallies.get(id);
    if (!counts) throw new Error(`${id} is not in force`);
    return counts;
  }

  /** Counts calls against every fault in force. */
  hit(hits = 1, matched = hits) {
    for (const [id, was] of this.tallies)
      this.tallies.set(id, { matched: was.matched + matched, hits: was.hits + hits });
  }
}

const cleanups: (() => unknown)[] = [];
afterEach(async () => {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
});

/** Closes `thing` when the test ends. */
export function closing<T extends { close(): unknown }>(thing: T) {
  cleanups.push(() => thing.close());
  return thing;
}

export async function startAgent(options: Partial<AgentOptions> = {}) {
  const driver = new MemoryDriver<IoRule>();
  const logs: string[] = [];
  const log = { info: (line: string) => logs.push(line), error: (line: string) => logs.push(line) };
  const families = [ioFamily(driver, ["/data", "/wal"])];
  const agent = await serveAgent({ address: "127.0.0.1:0", families, log, ...options });
  agent.ready();
  return { ...closing(agent), driver, logs, address: `127.0.0.1:${agent.port}` };
}

/** An address that was ours a moment ago, and is closed. */
export async function closedAddress() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return `127.0.0.1:${port}`;
}

/** Starts `pillion fault` without blocking this process, in which the agent may be running. */
export function startFault(args: string[]) {
  const env = { ...process.env, KUBECONFIG: "/nonexistent" };
  const child = spawn(process.execPath, [pillionProgram, "fault", ...args], { env });
  cleanups.push(() => child.kill("SIGKILL"));
  const output = { stdout: "", stderr: "" };
  child.stdout.on("data", (chunk) => (output.stdout += chunk));
  child.stderr.on("data", (chunk) => (output.stderr += chunk));
  return {
    child,
    says: (text: string) => until(() => expect(output.stderr).toContain(text)),
    done: once(child, "close").then(([status]) => ({ status, ...output })),
  };
}
