// Pods injected a second over TLS, with the server on one core, beside a handler that only parses and answers.
import { fileURLToPath } from "node:url";
import { catalog, review } from "../support/inputs.js";
import { cpuSecondsOf, inTurns, median } from "../support/measure.js";
import { call, checkInjected, onFirstCore, startServer, startWebhook } from "../support/servers.js";
import { needWrk, sendPods } from "../support/wrk.js";

const bareServer = fileURLToPath(new URL("../support/bare-server.js", import.meta.url));

export default async function* (scope) {
  needWrk();
  const webhooks = [
    await startWebhook(scope, catalog(), onFirstCore),
    await startWebhook(scope, catalog({ templates: 1000 }), onFirstCore),
  ];
  const servers = [...webhooks, await startServer(scope, [...onFirstCore, process.execPath, bareServer, scope.folder])];
  const loads = servers.map((server) => () => load(scope, server));
  // By count and not by time: the compiler optimises what has run often, and its work shares the one core.
  for (const run of loads) for (let sent = 0; sent < 20_000;) sent += (await run()).requests;
  const runs = await inTurns(5, loads);
  for (const [index, { url }] of webhooks.entries()) {
    const requests = runs[index].reduce((sum, run) => sum + run.requests, 0);
    checkInjected(await call(scope, `${url}/metrics`), requests);
  }

  const medians = (figure) => runs.map((results) => median(results.map((result) => result[figure])));
  const [[one, thousand, bareRate], [cpu, , bareCpu], [p99, , bareP99]] = ["rate", "cpuUs", "p99Ms"].map(medians);
  const bare = (value) => ({ name: "bare handler", value });
  yield { name: "rate", unit: "/s", value: one, baseline: bare(bareRate), atLeast: 0.6 };
  yield { name: "rate with 1,000 templates", unit: "/s", value: thousand, baseline: bare(bareRate), atLeast: 0.6 };
  yield { name: "CPU time a request", unit: "us", value: cpu, baseline: bare(bareCpu) };
  yield { name: "99th percentile, 32 connections", unit: "ms", value: p99, baseline: bare(bareP99) };
}

async function load(scope, { url, pid }) {
  const before = cpuSecondsOf(pid);
  const { requests, seconds, p99Ms } = await sendPods(scope, { url, review: review(), seconds: 2 });
  return { requests, p99Ms, rate: requests / seconds, cpuUs: ((cpuSecondsOf(pid) - before) * 1e6) / requests };
}
