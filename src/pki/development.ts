import { lstatSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { InputError, messageOf } from "../api/errors.js";
import { issueServing } from "./issue.js";

/** As in a Secret of type kubernetes.io/tls. */
export const fileNames = { key: "tls.key", cert: "tls.crt", ca: "ca.crt" } as const;

const loopback = ["localhost", "127.0.0.1", "::1"];
/** macOS refuses a server certificate that lasts more than 825 days. */
const days = 800;

/** Which of the three files the folder has. A dangling symlink counts: it is someone's. */
export function certificateFilesIn(folder: string): string[] {
  return inFolder(folder, () =>
    Object.values(fileNames).filter((name) => lstatSync(join(folder, name), { throwIfNoEntry: false })),
  );
}

/** Writes a certificate for loopback and `hosts`, with its key and its CA's certificate. */
export async function writeDevelopmentCertificates(
  folder: string,
  { hosts = [], force = false }: { hosts?: string[]; force?: boolean } = {},
): Promise<void> {
  const present = certificateFilesIn(folder);
  if (present.length > 0 && !force) {
    throw new InputError(`${folder} already has ${present.join(", ")}; choose another folder, or add --force`);
  }
  const issued = await issueServing([...new Set([...loopback, ...hosts])], { now: Date.now(), days });
  inFolder(folder, () => {
    mkdirSync(folder, { recursive: true });
    // Writing over a file would keep its mode, and follow it if it is a symlink.
    for (const name of present) rmSync(join(folder, name));
    for (const part of ["key", "cert", "ca"] as const) {
      writeFileSync(join(folder, fileNames[part]), issued[part], { flag: "wx", mode: part === "key" ? 0o600 : 0o644 });
    }
  });
}

function inFolder<T>(folder: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw new InputError(`cannot keep certificates in ${folder}: ${messageOf(error)}`, { cause: error });
  }
}
