// nginx on the last core, and proxies in front of it on the first. Each gives { pid, port, url }.
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { dialTcp } from "../../dist/agent/http/wire/sockets.js";
import { cache } from "../../test/cluster/node/places.js";
import { until } from "../../test/support/until.js";
import { needProgram } from "./scope.js";
import { onFirstCore, pillion } from "./servers.js";

export const onLastCore = ["taskset", "--cpu-list", String(availableParallelism() - 1)];
export const toxiproxyVersion = "v2.12.0";

const local = (port) => `127.0.0.1:${port}`;

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

async function startOnFreePort(scope, commandFor) {
  const port = await freePort();
  const [program, ...args] = commandFor(port).map(String);
  const child = spawn(program, args, { stdio: "ignore" });
  scope.defer(() => child.kill("SIGKILL"));
  await until(async () => (await dialTcp("127.0.0.1", port)).destroy(), { everyMs: 100 });
  return { pid: child.pid, port, url: `http://${local(port)}` };
}

/** It answers every path with a little JSON. */
export function startNginx(scope) {
  needProgram("nginx", "apt-get install nginx-light");
  const file = join(scope.folder, "nginx.conf");
  const folders = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((name) => `${name}_temp_path tmp;`);
  const answer = `default_type application/json; return 200 '{"text":"${"a".repeat(200)}"}';`;
  return startOnFreePort(scope, (port) => {
    const http = `access_log off; keepalive_requests 1000000000; server { listen ${local(port)}; ${answer} }`;
    writeFileSync(file, `daemon off; master_process off; pid pid; events {} http { ${folders.join(" ")} ${http} }`);
    return [...onLastCore, "nginx", "-p", scope.folder, "-e", "stderr", "-c", file];
  });
}

export function startPipe(scope, upstream) {
  const script = fileURLToPath(new URL("tcp-pipe.js", import.meta.url));
  return startOnFreePort(scope, (port) => [...onFirstCore, process.execPath, script, port, upstream.port]);
}

/** `pillion proxy` with a fault in force, given as flags. `status()` reads that fault's counts. */
export async function startPillion(scope, upstream, fault) {
  const addr = ["--addr", local(await freePort())];
  const command = [...onFirstCore, ...pillion, "proxy", "--upstream", local(upstream.port), ...addr];
  const proxy = await startOnFreePort(scope, (port) => [...command, "--listen", local(port)]);
  const faults = (...args) => execFileSync(pillion[0], [pillion[1], "fault", ...args, ...addr], { stdio: "pipe" });
  await until(() => faults("http", ...fault, "--for", "1h", "--detach"));
  return { ...proxy, status: () => JSON.parse(faults("list", "-o", "json")).faults[0] };
}

/** With no toxic. It is built once, and is left out on a machine without Go. */
export async function startToxiproxy(scope, upstream) {
  const folder = join(cache, `toxiproxy-${toxiproxyVersion}`);
  const program = join(folder, "server");
  if (!existsSync(program)) {
    if (spawnSync("go", ["version"]).error) return undefined;
    const module = `github.com/Shopify/toxiproxy/v2/cmd/server@${toxiproxyVersion}`;
    execFileSync("go", ["install", module], { env: { ...process.env, GOBIN: folder }, stdio: "inherit" });
  }
  const [file, controlPort] = [join(scope.folder, "toxiproxy.json"), await freePort()];
  return startOnFreePort(scope, (port) => {
    writeFileSync(file, JSON.stringify([{ name: "bench", listen: local(port), upstream: local(upstream.port) }]));
    return [...onFirstCore, program, "-host", "127.0.0.1", "-port", controlPort, "-config", file];
  });
}
