// `npm run bench [-- NAME...]`. A suite is a line here and a file in suites/, or in cluster/ if it runs inside the test
// node. Its default export is an async generator of figures: { name, unit, value, baseline?: { name, value }, atLeast?,
// atMost? }. A target is for the ratio to the baseline where there is one, and for the value otherwise.
import { cpus, loadavg, release, totalmem } from "node:os";
import { formatTable } from "../dist/cli/common/output.js";
import { watchSteal } from "./support/measure.js";
import { onNode } from "./support/node.js";
import { Unavailable, withScope } from "./support/scope.js";

const suites = {
  admission: () => import("./suites/admission.js"),
  "pod-size": () => import("./suites/pod-size.js"),
  memory: () => import("./suites/memory.js"),
  startup: () => import("./suites/startup.js"),
  io: () => import("./suites/io.js"),
  "io-faults": () => import("./suites/io-faults.js"),
  "io-memory": () => import("./suites/io-memory.js"),
  pgbench: () => import("./suites/pgbench.js"),
  proxy: () => import("./suites/proxy.js"),
  "proxy-memory": () => import("./suites/proxy-memory.js"),
  net: () => import("./suites/net.js"),
  "status-check": () => import("./suites/status-check.js"),
  "first-fault": () => onNode("first-fault"),
  scale: () => onNode("scale"),
  workflow: () => onNode("workflow"),
  schedules: () => onNode("schedules"),
};

const shown = (number) =>
  number.toLocaleString("en", number < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 });

function rowOf({ name, unit, value, baseline, atLeast, atMost }) {
  const judged = baseline ? value / baseline.value : value;
  const target = [atLeast && `at least ${atLeast}`, atMost >= 0 && `at most ${atMost}`].filter(Boolean).join(", ");
  const isMet = judged >= (atLeast ?? -Infinity) && judged <= (atMost ?? Infinity);
  return [
    name,
    `${shown(value)} ${unit}`,
    ...(baseline ? [`${shown(baseline.value)} ${baseline.name}`, judged.toFixed(2)] : ["", ""]),
    ...(target ? [target, isMet ? "met" : "MISS"] : ["", ""]),
  ];
}

async function runSuite(name) {
  const { default: suite } = await suites[name]();
  const rows = [];
  const stolen = process.platform === "linux" ? watchSteal() : () => 0;
  try {
    await withScope(async (scope) => {
      for await (const figure of suite(scope)) rows.push(rowOf(figure));
    });
  } catch (error) {
    if (!(error instanceof Unavailable)) throw error;
    console.log(`\n${name}: NOT MEASURED, since it needs ${error.message}`);
  }
  const heads = [name.toUpperCase(), "FIGURE", "BASELINE", "RATIO", "TARGET", "RESULT"];
  if (rows.length > 0) console.log(`\n${formatTable(heads, rows)}`);
  if (stolen() > 0.05) console.log(`The host took ${Math.round(100 * stolen())}% of the time, so expect noise.`);
  if (rows.some((row) => row.at(-1) === "MISS")) process.exitCode = 1;
}

const chosen = process.argv.slice(2);
if (!chosen.every((name) => Object.hasOwn(suites, name))) {
  console.error(`Usage: npm run bench [-- NAME...], where a NAME is one of ${Object.keys(suites).join(", ")}`);
  process.exit(2);
}

const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
console.log(
  `${cpus().length} x ${cpus()[0].model}, ${memory}, ${process.platform} ${release()}, Node ${process.version}`,
);
if (loadavg()[0] > cpus().length) console.log(`The load average is ${loadavg()[0]}, so expect noise.`);
for (const name of chosen.length > 0 ? chosen : Object.keys(suites)) await runSuite(name);
