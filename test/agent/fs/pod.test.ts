import { mkdirSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { isAloneInPod } from "../../../src/agent/fs/pod.js";
import { lingerMs } from "../../../src/agent/fs/shutdown.js";
import { scratch } from "../../support/cli.js";

it.each([
  { env: {}, ms: 0 },
  { env: { PILLION_GRACE_PERIOD_SECONDS: "60" }, ms: 58_000 },
  { env: { PILLION_GRACE_PERIOD_SECONDS: "2" }, ms: 1000 },
  { env: { PILLION_GRACE_PERIOD_SECONDS: "0" }, ms: 0 },
  { env: { PILLION_GRACE_PERIOD_SECONDS: "soon" }, ms: 28_000 },
  { env: { KUBERNETES_SERVICE_HOST: "10.0.0.1" }, ms: 28_000 },
])("serves on for at most $ms ms given $env", ({ env, ms }) => {
  expect(lingerMs(env)).toBe(ms);
});

it.each([
  { when: "only the sandbox is left", tasks: [1, "own"], alone: true },
  { when: "the application's cgroup is empty", tasks: [1, "own", 0], alone: true },
  { when: "the application has one task", tasks: [1, "own", 1], alone: false },
  { when: "there is no sandbox and the application runs", tasks: ["own", 1], alone: false },
  { when: "the oldest container is no sandbox", tasks: [4, "own"], alone: false },
  { when: "on cgroup v1 only the sandbox is left", tasks: [1, "own"], hierarchy: "pids", alone: true },
  { when: "the cgroup is not the pod's", tasks: [1, "own"], uid: "other", alone: false },
])("is alone in the pod: $alone, when $when", ({ tasks, alone, hierarchy = "", uid = "a-b" }) => {
  const cgroups = scratch();
  const pod = join(cgroups, hierarchy, "kubepods-poda_b.slice");
  tasks.forEach((_, n) => mkdirSync(join(pod, `c${n}`), { recursive: true }));
  // The kernel numbers cgroups in the order of their making. A disk need not.
  const byAge = readdirSync(pod).sort((a, b) => statSync(join(pod, a)).ino - statSync(join(pod, b)).ino);
  byAge.forEach((name, age) => writeFileSync(join(pod, name, "pids.current"), `${tasks[age]}\n`));
  const own = `/kubepods-poda_b.slice/${byAge[tasks.indexOf("own")]}`;
  writeFileSync(join(cgroups, "self"), hierarchy ? `3:pids:${own}\n0::/\n` : `0::${own}\n`);
  expect(isAloneInPod(uid, cgroups, join(cgroups, "self"))).toBe(alone);
});
