// Pods injected a second over TLS, with the server on one core, beside a handler that only parses and answers.
import { fileURLToPath } from "node:url";
import { catalog, review, serial } from "../support/inputs.js";
import { cpuSecondsOf, inTurns, median } from "../support/measure.js";
import { call, checkInjected, onFirstCore, startServer, startWebhook, withPodHeap } from "../support/servers.js";
import { needWrk, sendPods } from "../support/wrk.js";

const bareServer = fileURLToPath(new URL("../support/bare-server.js", import.meta.url));

/** The pods of one workload get equal patches. With a grace period of its own, each gets one that is new. */
const unlike = review().replace(/(?<="terminationGracePeriodSeconds":)\d+/, `1${serial}`);

export default async function* (scope) {
  needWrk();
  const small = await startWebhook(scope, catalog(), onFirstCore);
  const large = await startWebhook(scope, catalog({ templates: 1000 }), onFirstCore);
  const asPod = await startWebhook(scope, catalog(), [...onFirstCore, ...withPodHeap]);
  const bare = await startServer(scope, [...onFirstCore, process.execPath, bareServer, scope.folder]);
  const cases = [
    [small, review()],
    [large, review()],
    [asPod, review()],
    [small, unlike],
    [bare, review()],
  ];
  const loads = cases.map(
    ([server, body]) =>
      () =>
        load(scope, server, body),
  );
  for (const run of loads) await warmUp(run);
  const [one, thousand, limited, varied, baseline] = await inTurns(5, loads);
  for (const { url, requests } of [small, large, asPod]) checkInjected(await call(scope, `${url}/metrics`), requests);

  const figure = (runs, key) => {
    const [value, bareValue] = [runs, baseline].map((results) => median(results.map((result) => result[key])));
    return { value, baseline: { name: "bare handler", value: bareValue } };
  };
  yield { name: "rate", unit: "/s", ...figure(one, "rate"), atLeast: 0.6 };
  yield { name: "rate with 1,000 templates", unit: "/s", ...figure(thousand, "rate"), atLeast: 0.6 };
  yield { name: "rate with a pod's heap", unit: "/s", ...figure(limited, "rate"), atLeast: 0.6 };
  yield { name: "rate with no two patches alike", unit: "/s", ...figure(varied, "rate") };
  yield { name: "CPU time a request", unit: "us", ...figure(one, "cpuUs") };
  yield { name: "99th percentile, 32 connections", unit: "ms", ...figure(one, "p99Ms") };
}

/** By count, since the compiler optimises what has run often; but a busy machine is not waited for. */
async function warmUp(run) {
  for (let sent = 0, round = 0; sent < 60_000 && round < 15; round++) sent += (await run()).requests;
}

async function load(scope, server, body) {
  const before = cpuSecondsOf(server.pid);
  const { requests, seconds, p99Ms } = await sendPods(scope, { url: server.url, review: body, seconds: 2 });
  server.requests = (server.requests ?? 0) + requests;
  return { requests, p99Ms, rate: requests / seconds, cpuUs: ((cpuSecondsOf(server.pid) - before) * 1e6) / requests };
}
