// The shipped chaosfs template: what applications see, and what survives when a part of the pod dies.
import { readFileSync } from "node:fs";
import { onNode, useChaosfs } from "./support/covered.js";
import { usePillion } from "./support/install.js";
import { crashContainer, describeOnNode, eventually, nodeMounts, startKubelet, stopKubelet } from "./support/node.js";
import { container, idle, pod, podTemplate, template } from "./support/objects.js";

const install = usePillion();
const { shop, run, fault } = useChaosfs(install);

const fuseMagic = "65735546";
const failWrites = ["--errno", "EIO", "--methods", "write", "--detach"];
const at = (mountPath: string, fields = {}) => ({ name: "store", mountPath, ...fields });
const store = { name: "store", emptyDir: {} };

it.concurrent("a Job's init container and application go through the mount, and the Job finishes", async () => {
  const volumeMounts = [at("/work")];
  const batch = podTemplate("batch", "chaosfs", {
    restartPolicy: "Never",
    initContainers: [container("prepare", "stat -f -c %t /work >/work/seen", { volumeMounts })],
    containers: [container("app", "cat /work/seen; stat -f -c %t /work", { volumeMounts })],
    volumes: [store],
  });
  await shop.apply({ apiVersion: "batch/v1", kind: "Job", metadata: { name: "batch" }, spec: { template: batch } });
  await shop.kubectl("wait", "job/batch", "--for=condition=Complete", "--timeout=3m");
  expect(await shop.kubectl("logs", "job/batch", "-c", "app")).toBe(`${fuseMagic}\n${fuseMagic}\n`);
});

it.concurrent("containers keep their own views of one volume, and a fault goes by any of them", async () => {
  const env = [{ name: "WHO", value: "ann" }];
  await shop.apply(
    pod("views", "chaosfs", {
      securityContext: { runAsNonRoot: true, runAsUser: 1000, fsGroup: 2000 },
      containers: [
        container("whole", idle, { volumeMounts: [at("/all"), { name: "cache", mountPath: "/all/cache" }] }),
        container("parts", idle, {
          env,
          volumeMounts: [
            at("/logs", { subPath: "var/log" }),
            at("/home", { subPathExpr: "users/$(WHO)" }),
            at("/copy", { readOnly: true }),
          ],
        }),
      ],
      volumes: [store, { name: "cache", emptyDir: {} }],
    }),
  );
  await shop.readyPod("app=views");
  const whole = (script: string) => run("views", "whole", script);
  const parts = (script: string) => run("views", "parts", script);
  expect(await parts("echo a >/logs/a; echo b >/home/b; touch /copy/c")).toMatch(/^touch.*Read-only file system$/);
  expect(await whole("cd /all; cat var/log/a users/ann/b; stat -c %a:%g . var/log")).toBe("a\nb\n2777:2000\n2777:2000");

  const failing = () =>
    whole("for f in top var/log/a users/ann/b cache/d; do echo x 2>/dev/null >>/all/$f || echo $f; done");
  for (const [flags, files] of [
    [["--path", "/logs/*"], "var/log/a"],
    [["--volume-path", "/home"], "users/ann/b"],
    [["--volume-path", "/all/cache"], "cache/d"],
    [["--volume-path", "/all"], "top\nvar/log/a\nusers/ann/b"],
  ] as const) {
    expect(await fault("io", "views", ...failWrites, ...flags)).toMatchObject({ status: 0 });
    expect(await failing()).toBe(files);
    await fault("clear", "views");
  }

  await fault("io", "views", "--errno", "EIO", "--methods", "lookup", "--volume-path", "/all", "--detach");
  expect(await whole("cat /all/top")).toContain("Input/output error");
  expect(await whole("ls /all/cache")).toBe("d");
});

describeOnNode("with data on the node", () => {
  const folderOf = (name: string) => `/run/${shop.name}/${name}`;
  afterAll(() => onNode('rm -rf "$1"', folderOf("")));

  /** A directory of user 1000 that holds a file already. */
  function hostPath(name: string) {
    onNode('mkdir -p "$1" && echo kept >"$1/old" && chown -R 1000:1000 "$1" && chmod 700 "$1"', folderOf(name));
    return { path: folderOf(name), type: "Directory" };
  }

  const mountsOf = (uid: string) => nodeMounts().filter(({ path }) => path.includes(uid));

  it.concurrent("a locked-down StatefulSet finds the data of its PersistentVolume, also in its next pod", async () => {
    const securityContext = {
      runAsUser: 1000,
      runAsNonRoot: true,
      readOnlyRootFilesystem: true,
      allowPrivilegeEscalation: false,
      capabilities: { drop: ["ALL"] },
    };
    const claim = { accessModes: ["ReadWriteOnce"], storageClassName: shop.name };
    const db = podTemplate("db", "chaosfs", {
      containers: [container("app", idle, { securityContext, volumeMounts: [at("/db")] })],
    });
    const volumeClaimTemplates = [
      { metadata: { name: "store" }, spec: { ...claim, resources: { requests: { storage: "1Mi" } } } },
    ];
    await shop.apply(
      {
        apiVersion: "v1",
        kind: "PersistentVolume",
        metadata: { name: shop.name },
        spec: { ...claim, capacity: { storage: "1Mi" }, hostPath: hostPath("db") },
      },
      {
        apiVersion: "apps/v1",
        kind: "StatefulSet",
        metadata: { name: "db" },
        spec: { selector: { matchLabels: { app: "db" } }, template: db, volumeClaimTemplates },
      },
    );
    try {
      const { spec } = await shop.readyPod("app=db");
      expect(spec.containers[0].securityContext).toEqual(securityContext);
      expect(await run("db-0", "app", "cd /db; stat -f -c %t .; echo new >new; stat -c %u:%a . new")).toBe(
        `${fuseMagic}\n1000:700\n1000:644`,
      );
      const statuses = await run("db-0", "chaosfs-unmount", "cat /proc/[0-9]*/status");
      const [shell, sleep] = ["unmount.sh", "sleep"].map((name) =>
        Number(new RegExp(`Name:\\s${name}[^]*?VmRSS:\\s*(\\d+) kB`).exec(statuses)[1]),
      );
      expect(shell + sleep).toBeLessThan(5000);
      await fault("io", "db-0", ...failWrites);
      expect(await run("db-0", "app", "echo lost >>/db/new")).toContain("Input/output error");

      await shop.kubectl("delete", "pod", "db-0", "--timeout=2m");
      await shop.readyPod("app=db");
      expect(await run("db-0", "app", "cat /db/old /db/new")).toBe("kept\nnew");
    } finally {
      await shop.kubectl("delete", "persistentvolume", shop.name, "--wait=false");
    }
  });

  /** Starts an application that prints a number once the write of it has succeeded. No number is used twice. */
  async function ledger(name: string, { others = [], request = "chaosfs" } = {}) {
    const script = `trap exit TERM; start=$(date +%s)
      while true; do n=$((n + 1)); echo $start$n >>/data/journal && echo $start$n; sleep 0.2; done 2>&1`;
    const containers = [container("app", script, { volumeMounts: [at("/data")] }), ...others];
    await shop.apply(pod(name, request, { containers, volumes: [{ name: "store", hostPath: hostPath(name) }] }));
    const { uid } = (await shop.readyPod(`app=${name}`)).metadata;
    const acknowledged = new Set<string>();
    /** Waits for the log of the application's present container to match. */
    const logs = (pattern: RegExp) =>
      eventually(async () => {
        const log = await shop.kubectl("logs", name, "-c", "app");
        for (const entry of log.match(/^\d+$/gm) ?? []) acknowledged.add(entry);
        expect(log).toMatch(pattern);
      });
    await logs(/^\d+$/m);
    expect(mountsOf(uid).map(({ type }) => type)).toContain("fuse.chaosfs");

    return {
      logs,
      crash: (victim: string) => crashContainer(shop.name, name, victim),
      remove: (...flags: string[]) => shop.kubectl("delete", "pod", name, "--timeout=2m", ...flags),
      async isGoneWithDataIntact() {
        await eventually(() => expect(mountsOf(uid)).toEqual([]), { seconds: 150 });
        const lines = onNode('cat "$1/old" "$1/journal"', folderOf(name)).split("\n");
        expect(lines).toEqual(expect.arrayContaining(["kept", ...acknowledged]));
      },
    };
  }

  const restarted = (name: string, victim: string) =>
    eventually(async () => {
      const { status } = await shop.get("pod", name);
      expect([...status.initContainerStatuses, ...status.containerStatuses]).toContainEqual(
        expect.objectContaining({ name: victim, restartCount: 1, started: true }),
      );
    });
  const recovery = /not connected[^]*\n\d+\n$/;
  const force = ["--force", "--grace-period=0"];

  it.concurrent("the application writes on after the workers are killed", async () => {
    const preload = readFileSync(new URL("../agent/fs/crash-workers.js", import.meta.url), "base64");
    const env = [{ name: "NODE_OPTIONS", value: `--import=data:text/javascript;base64,${preload}` }];
    await install.namespace.apply(template("crashable", JSON.stringify({ containerPatches: { chaosfs: { env } } })));
    await eventually(async () => expect((await shop.admit("crashable")).warnings).toContain("container chaosfs"));
    const app = await ledger("workers", { request: "chaosfs,crashable" });
    await run("workers", "chaosfs", "kill -USR2 1");
    await eventually(async () =>
      expect(await shop.kubectl("logs", "workers", "-c", "chaosfs")).toContain("worker died"),
    );
    await eventually(async () => expect(await run("workers", "app", "cat /data/old")).toBe("kept"));
    await app.logs(/\n\d+\n$/);
    expect((await shop.get("pod/workers")).status.initContainerStatuses[1].restartCount).toBe(0);
    await app.remove();
    await app.isGoneWithDataIntact();
  });

  it.concurrent("the application writes again after the sidecar is killed, and after it is itself", async () => {
    const app = await ledger("kills");
    app.crash("chaosfs");
    await app.logs(recovery);
    app.crash("app");
    await restarted("kills", "app");
    await app.logs(/^(\d+\n)+$/);
    await app.remove();
    await app.isGoneWithDataIntact();
  });

  it.concurrent(
    "mounts that a new sidecar cannot reach fail and are reported, until their container restarts",
    async () => {
      const volumeMounts = [at("/part", { subPath: "part" }), at("/copy", { readOnly: true })];
      const app = await ledger("stale", { others: [container("other", idle, { volumeMounts })] });
      const use = () => run("stale", "other", "touch /part/file; touch /copy/file");
      app.crash("chaosfs");
      await restarted("stale", "chaosfs");
      await app.logs(recovery);
      expect(await use()).toMatch(/not connected\n.*not connected$/);
      expect(await shop.kubectl("logs", "stale", "-c", "chaosfs")).toContain("/part stays broken");
      expect(await fault("list", "stale")).toMatchObject({
        status: 2,
        stderr: expect.stringContaining("/part in container other, /copy in container other; restart"),
      });

      app.crash("other");
      await restarted("stale", "other");
      expect(await use()).toMatch(/^touch: .copy.file: Read-only file system$/);
      expect(await fault("list", "stale")).toMatchObject({ status: 0 });
      await app.remove();
      await app.isGoneWithDataIntact();
    },
  );

  it.concurrent("a pod whose sidecar is dead can be deleted", async () => {
    const app = await ledger("dead");
    // After a second crash the kubelet waits before it restarts the container.
    app.crash("chaosfs");
    await restarted("dead", "chaosfs");
    await app.logs(recovery);
    app.crash("chaosfs");
    await app.logs(/not connected\n$/);
    await app.remove();
    await app.isGoneWithDataIntact();
  });

  it.concurrent("a pod can be deleted by force", async () => {
    const app = await ledger("forced");
    await app.remove(...force);
    await app.isGoneWithDataIntact();
  });

  it("a pod that is deleted by force while the kubelet is down keeps its data", async () => {
    const app = await ledger("orphan");
    await stopKubelet();
    await app.remove(...force).finally(startKubelet);
    await app.isGoneWithDataIntact();
  });
});
