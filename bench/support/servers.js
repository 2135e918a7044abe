import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, mkdtempSync, openSync, readFileSync, writeFileSync } from "node:fs";
import { request } from "node:https";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { shipped } from "../../dist/api/release.js";

export const pillion = [process.execPath, shipped("dist/cli/pillion.js")];
export const onFirstCore = ["taskset", "--cpu-list", "0"];
/** Node sizes its heaps by the memory that it may use. Node 24 chooses these under the webhook's limit of 512 MiB. */
export const withPodHeap = ["env", "NODE_OPTIONS=--max-semi-space-size=1 --max-old-space-size=256"];

/** Runs a server until the scope ends, with its log in a file as a container's is. Resolves when it is ready. */
export async function startServer(scope, [program, ...args]) {
  const logFile = join(mkdtempSync(join(scope.folder, "server-")), "log");
  const log = openSync(logFile, "w");
  const child = spawn(program, args, { stdio: ["ignore", "ignore", log] });
  closeSync(log);
  scope.defer(() => child.kill("SIGKILL"));
  for (const deadline = Date.now() + 120_000; child.exitCode === null && Date.now() < deadline; await sleep(50)) {
    const logged = readFileSync(logFile, "utf8");
    if (logged.includes('"msg":"ready"')) return { pid: child.pid, url: /"url":"([^"]+)"/.exec(logged)[1] };
  }
  throw new Error(`${program} ${args.join(" ")} did not get ready:\n${readFileSync(logFile, "utf8")}`);
}

/** `pillion webhook` with its default flags. The first one makes the scope's certificate. */
export function webhookCommand(scope, ...flags) {
  return [...pillion, "webhook", "--listen", "127.0.0.1:0", "--cert-dir", scope.folder, ...flags];
}

export function startWebhook(scope, configMaps, prefix = []) {
  const file = join(mkdtempSync(join(scope.folder, "catalog-")), "catalog.json");
  writeFileSync(file, JSON.stringify({ apiVersion: "v1", kind: "List", items: configMaps }));
  return startServer(scope, [...prefix, ...webhookCommand(scope, "--templates", file)]);
}

/** A POST if there is a body. */
export async function call(scope, url, body) {
  const ca = readFileSync(join(scope.folder, "ca.crt"));
  const options = { ca, method: body ? "POST" : "GET", headers: { "Content-Type": "application/json" } };
  const [response] = await once(request(url, options).end(body), "response");
  return text(response);
}

/** The value of the series that begins so. */
export function metric(exposition, series) {
  return Number(
    exposition
      .split("\n")
      .find((line) => line.startsWith(series))
      ?.split(" ")
      .at(-1) ?? 0,
  );
}

/** A figure counts only if every request behind it was injected. */
export function checkInjected(exposition, requests) {
  const injected = metric(exposition, 'pillion_webhook_pods_total{action="inject"');
  if (injected < requests) throw new Error(`only ${injected} of ${requests} pods were injected`);
}
