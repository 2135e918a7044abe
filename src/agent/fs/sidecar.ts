import { agentVariable } from "../../api/names.js";
import type { Log } from "../log.js";
import { serveAgent } from "../serve.js";
import { IoDriver } from "./driver.js";
import type { Volume } from "./messages.js";
import { checkVolume } from "./mount.js";
import { removePidFile, writePidFile } from "./pid-file.js";
import { Server } from "./server.js";
import { applicationExit, lingerMs, seal, unseal } from "./shutdown.js";

export interface SidecarOptions {
  address: string;
  pidFile?: string;
  volumes: Volume[];
  log: Log;
}

/** Serves the volumes and takes faults until a signal ends it. */
export async function runSidecar({ address, pidFile, volumes: asked, log }: SidecarOptions): Promise<void> {
  const signalled = nextSignal();
  asked.forEach(unseal);
  const volumes = asked.map(checkVolume);
  const server = new Server(log);
  // The port comes first, so that a taken one leaves nothing to undo.
  const agent = await serveAgent({ address, io: new IoDriver(server), volumes: volumes.map(({ path }) => path), log });
  removePidFile(pidFile);
  await server.start(volumes);

  let mayWriteLate = false;
  try {
    writePidFile(
      pidFile,
      volumes.map(({ mountpoint }) => mountpoint),
    );
    for (const { original, mountpoint } of volumes) log.info(`serving ${original} on ${mountpoint}`);
    const signal = await Promise.race([signalled, server.lost.then(() => undefined)]);
    if (signal === undefined) log.info("the volume was unmounted");
    await agent.close();
    if (signal === "SIGTERM") mayWriteLate = await linger(log);
  } finally {
    server.unmount();
    if (mayWriteLate) for (const volume of volumes) seal(volume, log);
    removePidFile(pidFile);
  }
  log.info("unmounted");
}

/** Serves on while the application finishes. True if it may still be running. */
async function linger(log: Log): Promise<boolean> {
  const ms = lingerMs(process.env);
  if (ms === 0) return false;
  log.info(`all faults have ended; serving for up to ${ms / 1000}s while the application finishes`);
  const impatient = new Promise<false>((resolve) => process.once("SIGINT", () => resolve(false)));
  return !(await Promise.race([applicationExit(ms, process.env[agentVariable.podUid]), impatient]));
}

// The handlers stay, so that a repeated signal cannot kill the process with its mount up.
function nextSignal(): Promise<NodeJS.Signals> {
  return new Promise((resolve) => {
    for (const signal of ["SIGTERM", "SIGINT", "SIGHUP"]) process.on(signal, resolve);
  });
}
