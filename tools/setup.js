// Installs the dependencies and compiles src/, each only if it is out of date. Needs nothing but Node and npm.
import { createHash } from "node:crypto";
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { npmCi, run } from "./run.js";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const afterCompiling = ["tools/bundle.js", "tools/build-page.js", "tools/leave-out.js"];

const readJson = (file) => JSON.parse(readFileSync(file, "utf8"));

/** By npm's own record of what it put in node_modules, so that an earlier `npm install` counts. */
function isInstalled() {
  const record = "node_modules/.package-lock.json";
  const installed = existsSync(record) ? readJson(record).packages : {};
  return Object.entries(readJson("package-lock.json").packages).every(
    ([path, { version, optional }]) => path === "" || optional || installed[path]?.version === version,
  );
}

function digestOfSources() {
  const sources = readdirSync("src", { recursive: true })
    .map((name) => join("src", name))
    .filter((path) => statSync(path).isFile());
  const hash = createHash("sha256");
  const settings = ["package.json", "package-lock.json", "tsconfig.json", "tools/esbuild.js", ...afterCompiling];
  for (const file of [...settings, ...sources.sort()]) hash.update(file).update(readFileSync(file));
  return hash.digest("hex");
}

if (!isInstalled()) {
  if (process.argv.includes("--no-install")) {
    console.error("Not building, since the development dependencies were left out. `npm run build` installs them.");
    process.exit();
  }
  console.error("Installing dependencies...");
  npmCi(".", "--include=dev");
}

const stamp = "dist/.built";
const digest = digestOfSources();
if (!existsSync(stamp) || readFileSync(stamp, "utf8") !== digest) {
  console.error("Building...");
  rmSync("dist", { recursive: true, force: true });
  // Whoever installs from git waits for this. `npm run typecheck` checks the types.
  run(process.execPath, ["node_modules/typescript/bin/tsc", "--noCheck"]);
  for (const tool of afterCompiling) run(process.execPath, [tool]);
  for (const program of Object.values(readJson("package.json").bin)) chmodSync(program, 0o755);
  writeFileSync(stamp, digest);
}
