// docs/postgres.md, step by step, with the files of examples/postgres/.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { root } from "../support/cli.js";
import { usePillion } from "./support/install.js";
import { pillion, tryKubectl } from "./support/kubectl.js";
import { optedIn, TestNamespace } from "./support/namespace.js";
import { describeOnNode, eventually } from "./support/node.js";
import { postgresImage } from "./support/settings.js";
import { shippedTemplate } from "./support/templates.js";

const folder = join(root, "examples/postgres");
const example = (name: string) => readFileSync(join(folder, name), "utf8");
const pod = "postgres-0";
const fuseMagic = "65735546";

describeOnNode("PostgreSQL on a volume that had data before injection", () => {
  const install = usePillion();
  const db = new TestNamespace("postgres", optedIn);
  let disk: string;

  const tryClient = (command: string, input = "") =>
    tryKubectl(["-n", db.name, "exec", "-i", pod, "-c", "client", "--", ...command.split(" ")], input);

  async function client(command: string, input = "") {
    const { status, stdout, stderr } = await tryClient(command, input);
    if (status !== 0) throw new Error(`${command} failed: ${stderr}`);
    return stdout.trim();
  }

  const query = (sql: string) => client("psql --no-align --tuples-only --set ON_ERROR_STOP=1", sql);
  const count = async (table: string) => Number(await query(`SELECT count(*) FROM ${table}`));
  const rolledOut = () => db.kubectl("rollout", "status", "statefulset/postgres", "--timeout=4m");

  async function expectBalanced() {
    const [accounts, ...others] = (await query(example("balances.sql"))).split("|");
    expect(accounts).toMatch(/^-?\d+$/);
    expect(others).toEqual([accounts, accounts, accounts]);
  }

  /** Runs `work` under a fault on the write-ahead log, and checks that the fault hit. */
  async function withWalFault(flags: string, work) {
    const fault = (...args: string[]) => pillion(["fault", ...args, pod, "-n", db.name]);
    const applied = await fault("io", ...flags.split(" "), "--path=pg_wal/*", "--for=5m", "--detach");
    expect(applied).toMatchObject({ status: 0 });
    try {
      return await work();
    } finally {
      expect(await fault("clear")).toMatchObject({ status: 0, stdout: expect.stringMatching(/ [1-9]\d* hit/) });
    }
  }

  /** The node has no storage class. The kubelet applies fsGroup to a local volume, as it does to a cloud's disk. */
  const volume = () => ({
    apiVersion: "v1",
    kind: "PersistentVolume",
    metadata: { name: db.name },
    spec: {
      capacity: { storage: "1Gi" },
      accessModes: ["ReadWriteOnce"],
      claimRef: { namespace: db.name, name: `data-${pod}` },
      local: { path: disk },
      nodeAffinity: {
        required: {
          nodeSelectorTerms: [{ matchExpressions: [{ key: "kubernetes.io/hostname", operator: "Exists" }] }],
        },
      },
    },
  });

  beforeAll(async () => {
    disk = mkdtempSync("/var/tmp/pillion-postgres-");
    await install.namespace.apply(shippedTemplate("chaosfs"));
    await db.create();
    await db.apply(volume(), example("postgres.yaml").replaceAll("pillion-postgres:example", postgresImage));
    await rolledOut();
    await client("pgbench --initialize --quiet");
    await client("pgbench --transactions=100");

    await db.kubectl("patch", "statefulset/postgres", "--patch-file", join(folder, "inject.yaml"));
    await rolledOut();
  }, 900_000);

  afterAll(async () => {
    await db.kubectl("delete", "statefulset/postgres", "--ignore-not-found", "--cascade=foreground", "--timeout=2m");
    await db.remove();
    await db.kubectl("delete", "persistentvolume", db.name, "--ignore-not-found", "--wait=false");
    if (disk) rmSync(disk, { recursive: true });
  });

  it("runs on chaosfs as its own user, with the rows that it had", async () => {
    const seen = await db.exec(pod, "id -u; stat -f -c %t $PGDATA; stat -c %u:%a $PGDATA");
    expect(seen.stdout).toBe(`999\n${fuseMagic}\n999:2700\n`);
    expect([await count("pgbench_accounts"), await count("pgbench_history")]).toEqual([100_000, 100]);
    await expectBalanced();
  });

  it("shows a slow fsync in its commit time, and only during the fault", async () => {
    async function commitMs() {
      const report = await client("pgbench --no-vacuum --transactions=10 --report-per-command");
      return Number(/([\d.]+)\s+(\d+\s+)?END;/.exec(report)[1]);
    }
    expect(await withWalFault("--delay=200ms --methods=fsync", commitMs)).toBeGreaterThanOrEqual(200);
    await eventually(async () => expect(await commitMs()).toBeLessThan(100));
  });

  it.each([
    { method: "write", panic: /PANIC: +could not write to log file .*Input\/output error/ },
    { method: "fsync", panic: /PANIC: +could not fdatasync file .*Input\/output error/ },
  ])("crashes when a $method of its log fails, and recovers every acknowledged commit", async ({ method, panic }) => {
    const historyBefore = await count("pgbench_history");
    await query("DROP TABLE IF EXISTS receipts");
    const bench = tryClient("pgbench --no-vacuum --client=4 --time=280");
    const commits = tryClient("sh -s", example("commit.sh"));
    await eventually(async () => {
      expect(await count("receipts")).toBeGreaterThan(200);
      expect(await count("pgbench_history")).toBeGreaterThan(historyBefore + 200);
    });

    // Once only, so that the server's own restart succeeds and its log is not lost with the container.
    const [benched, committed] = await withWalFault(`--errno=EIO --methods=${method} --times=1`, () =>
      Promise.all([bench, commits]),
    );
    expect([benched.status, committed.status]).not.toContain(0);
    await eventually(async () => {
      const log = await db.kubectl("logs", pod, "-c", "postgres");
      expect(log).toMatch(new RegExp(`${panic.source}[^]*redo done[^]*ready to accept connections`));
    });

    const acknowledged = committed.stdout.trim().split("\n");
    const stored = new Set((await query("SELECT id FROM receipts")).split("\n"));
    expect(acknowledged.length).toBeGreaterThanOrEqual(200);
    expect(acknowledged.filter((id) => !stored.has(id))).toEqual([]);
    const processed = Number(/actually processed: (\d+)/.exec(benched.stdout)[1]);
    expect(await count("pgbench_history")).toBeGreaterThanOrEqual(historyBefore + processed);
    await expectBalanced();
  });
});
