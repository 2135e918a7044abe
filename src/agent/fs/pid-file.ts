import { mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { InputError, messageOf } from "../../api/errors.js";

/**
 * A pid file outlives a restart of the node, and a mount does not. This second file makes wait-fuse.sh look for the
 * mount as well, so that a stale pid file cannot let the application start on the bare directory.
 */
function companionOf(path: string): string {
  return `${path}.mount`;
}

export function writePidFile(path: string | undefined, mountpoints: string[]): void {
  if (!path) return;
  explained(path, () => {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(companionOf(path), `${mountpoints.join("\n")}\n`);
    // Renamed into place, so that whoever sees the file sees all of it.
    writeFileSync(`${path}.new`, `${process.pid}\n`);
    renameSync(`${path}.new`, path);
  });
}

export function removePidFile(path: string | undefined): void {
  if (!path) return;
  explained(path, () => [path, companionOf(path)].forEach((file) => rmSync(file, { force: true })));
}

function explained(path: string, step: () => void): void {
  try {
    step();
  } catch (error) {
    throw new InputError(`cannot write the pid file ${path} (${messageOf(error)}); give -pidfile another path`);
  }
}
