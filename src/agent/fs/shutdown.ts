import { lstatSync, mkdirSync, readFileSync, rmdirSync, unlinkSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../../api/errors.js";
import { agentVariable } from "../../api/names.js";
import type { Log } from "../common/log.js";
import { isAloneInPod } from "./pod.js";
import type { Volume } from "./common/volume.js";

/** Kept back from the grace period for unmounting, since the kubelet's clock started before ours. */
const reserveMs = 2000;
const defaultGraceSeconds = 30;
const pollMs = 100;

/** How long to serve on after SIGTERM at most. Outside a pod there is no application to wait for. */
export function lingerMs(env: NodeJS.ProcessEnv): number {
  const given = env[agentVariable.gracePeriodSeconds] ?? "";
  const inPod = given !== "" || env.KUBERNETES_SERVICE_HOST !== undefined;
  if (!inPod) return 0;
  const graceMs = 1000 * (/^\d+$/.test(given) ? Number(given) : defaultGraceSeconds);
  return Math.max(graceMs - reserveMs, graceMs / 2);
}

/** Resolves once the application has exited, or the time is up. */
export async function applicationExit(withinMs: number, podUid: string | undefined): Promise<void> {
  const deadline = performance.now() + withinMs;
  while (performance.now() < deadline && !(podUid && isAloneInPod(podUid))) await sleep(pollMs);
}

/** scripts/init.sh knows a seal by these words too. */
const sealWords = "chaosfs has stopped.";

/**
 * Puts a file in place of the bare directory, so that a late write, or a later start without chaosfs, fails with
 * ENOTDIR. No mode would stop root, and the immutable flag would stop the kubelet from deleting the volume.
 */
export function seal({ mountpoint, original }: Volume, log: Log): void {
  try {
    rmdirSync(mountpoint);
    const text = `${sealWords} The data is in ${original}. This file keeps writes out until chaosfs starts again.\n`;
    writeFileSync(mountpoint, text, { flag: "wx", mode: 0o444 });
  } catch (error) {
    log.error(`late writes to ${mountpoint} will not reach ${original}; look there for files: ${messageOf(error)}`);
  }
}

/** Turns a seal back into a directory, and leaves anything else alone. */
export function unseal({ mountpoint }: Volume): void {
  if (!isSeal(mountpoint)) return;
  unlinkSync(mountpoint);
  mkdirSync(mountpoint);
}

function isSeal(path: string): boolean {
  try {
    const found = lstatSync(path);
    return found.isFile() && found.size < 8192 && readFileSync(path, "utf8").startsWith(sealWords);
  } catch {
    return false;
  }
}
