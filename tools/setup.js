// Installs the dependencies and compiles src/, each only if it is out of date. Needs nothing but Node and npm.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

function run(program, ...args) {
  const { status, error } = spawnSync(program, args, { stdio: ["ignore", process.stderr, process.stderr] });
  if (error) console.error(`cannot run ${program}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

/** Runs `step` unless `stamp` records that it last ran on these very files. */
function whenChanged(files, stamp, step) {
  const hash = createHash("sha256");
  for (const file of files) hash.update(file).update(readFileSync(file));
  const digest = hash.digest("hex");
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === digest) return;
  step();
  writeFileSync(stamp, digest);
}

whenChanged(["package-lock.json"], "node_modules/.installed", () => {
  console.error("Installing dependencies...");
  run("npm", "ci", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund");
});

const sources = readdirSync("src", { recursive: true })
  .map((name) => join("src", name))
  .filter((path) => statSync(path).isFile())
  .sort();

whenChanged(["package-lock.json", "tsconfig.json", ...sources], "dist/.built", () => {
  console.error("Building...");
  rmSync("dist", { recursive: true, force: true });
  run(process.execPath, "node_modules/typescript/bin/tsc");
  const programs = Object.values(JSON.parse(readFileSync("package.json", "utf8")).bin);
  for (const program of programs.filter(existsSync)) chmodSync(program, 0o755);
});
