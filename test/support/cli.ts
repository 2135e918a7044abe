import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const pillionProgram = join(root, "dist/cli/pillion.js");

/** Runs the built `pillion` to its end. It sees no kubeconfig unless `env` names one. */
export function pillion(args: string[], { input = "" as string | Buffer, cwd = root, env = {} } = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [pillionProgram, ...args], {
    input,
    cwd,
    env: { ...process.env, KUBECONFIG: "/nonexistent", ...env },
    encoding: "utf8",
    maxBuffer: 1 << 28,
    timeout: 50_000,
  });
  return { status, stdout, stderr };
}

const folders: string[] = [];
afterAll(() => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

/** A folder that holds `files` and is removed after the test file's last test. */
export function scratch(files: Record<string, string | Buffer> = {}) {
  const folder = mkdtempSync(join(tmpdir(), "pillion-"));
  folders.push(folder);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}
