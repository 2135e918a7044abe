// PostgreSQL on the disk of the temporary directory, through an idle mount and without.
import { execFileSync, spawnSync } from "node:child_process";
import { chownSync, existsSync, readdirSync, statfsSync } from "node:fs";
import { join } from "node:path";
import { inTurns, median } from "../support/measure.js";
import { folderIn, mountChaosfs, needMounts, outputOf } from "../support/mounts.js";
import { Unavailable } from "../support/scope.js";

const versions = "/usr/lib/postgresql";
const TMPFS_MAGIC = 0x01021994;

export default async function* (scope) {
  needMounts();
  if (!existsSync(versions)) throw new Unavailable("PostgreSQL (apt-get install postgresql)");
  if (statfsSync(scope.folder).type === TMPFS_MAGIC) throw new Unavailable("TMPDIR to be on a disk");
  const folders = [
    folderIn(scope.folder),
    (await mountChaosfs(scope, folderIn(scope.folder))).path,
    (await mountChaosfs(scope, folderIn(scope.folder), { passthrough: "*" })).path,
    (await mountChaosfs(scope, folderIn(scope.folder), { passthrough: "pg_wal/*" })).path,
  ];
  const databases = [];
  for (const folder of folders) databases.push(await startDatabase(scope, folder));
  const [bare, plain, all, wal] = (await inTurns(3, databases)).map(median);
  const figure = (name, value) => ({ name, unit: "tps", value, baseline: { name: "bare", value: bare } });
  yield figure("idle mount", plain);
  yield figure("with passthrough for all files", all);
  yield figure("with passthrough for the WAL", wal);
}

/** Gives a function that measures its transactions a second. It listens on a Unix socket of its own, and no port. */
async function startDatabase(scope, folder) {
  const [uid, gid] = ["-u", "-g"].map((flag) => Number(execFileSync("id", [flag, "postgres"])));
  const [data, sockets] = [join(folder, "data"), folderIn(scope.folder)];
  for (const path of [folder, sockets]) chownSync(path, uid, gid);
  const options = { uid, gid, cwd: sockets, env: { PGDATA: data, PGHOST: sockets, PGDATABASE: "postgres" } };
  const pathOf = (program) => join(versions, readdirSync(versions).at(-1), "bin", program);
  const run = (program, ...args) => outputOf(scope, [pathOf(program), ...args], options);

  await run("initdb", "--no-sync");
  scope.defer(() => spawnSync(pathOf("pg_ctl"), ["stop", "--mode=immediate"], options));
  await run("pg_ctl", "start", "--log", join(sockets, "log"), "-o", `-c listen_addresses= -k ${sockets}`);
  await run("pgbench", "--initialize", "--scale=5");
  return async () => Number(/^tps = ([\d.]+)/m.exec(await run("pgbench", "--client=4", "--time=3"))[1]);
}
