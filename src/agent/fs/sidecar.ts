import { once } from "node:events";
import { agentVariable } from "../../api/names.js";
import type { Log } from "../log.js";
import { serveAgent } from "../serve.js";
import { IoDriver } from "./driver.js";
import type { Volume } from "./messages.js";
import { checkVolume } from "./mount.js";
import { removePidFile, writePidFile } from "./pid-file.js";
import { Server } from "./server.js";
import { applicationExit, lingerMs, seal, unseal } from "./shutdown.js";

interface SidecarOptions {
  address: string;
  insecure?: boolean;
  pidFile?: string;
  volumes: Volume[];
  log: Log;
}

/** Serves the volumes and takes faults until a signal ends it. */
export async function runSidecar({ address, insecure, pidFile, volumes: asked, log }: SidecarOptions): Promise<void> {
  const signalled = nextSignal();
  asked.forEach(unseal);
  const volumes = asked.map(checkVolume);
  const server = new Server(log);
  // The port comes first, so that a taken one leaves nothing to undo.
  const agent = await serveAgent({
    address,
    insecure,
    io: new IoDriver(server),
    volumes: volumes.map(({ path }) => path),
    log,
  });
  removePidFile(pidFile);
  await server.start(volumes);

  let graceMs = 0;
  try {
    writePidFile(
      pidFile,
      volumes.map(({ mountpoint }) => mountpoint),
    );
    for (const { original, mountpoint } of volumes) log.info(`serving ${original} on ${mountpoint}`);
    agent.ready();
    const signal = await Promise.race([signalled, server.lost.then(() => undefined)]);
    if (signal === undefined) log.info("the volume was unmounted");
    if (signal === "SIGTERM") graceMs = lingerMs(process.env);
    await Promise.all([agent.drain(), graceMs > 0 && linger(graceMs, log)]);
    await agent.close();
  } finally {
    server.unmount();
    if (graceMs > 0) for (const volume of volumes) seal(volume, log);
    removePidFile(pidFile);
  }
  log.info("unmounted");
}

async function linger(ms: number, log: Log): Promise<void> {
  log.info(`ending all faults, and serving for up to ${ms / 1000}s while the application finishes`);
  await Promise.race([applicationExit(ms, process.env[agentVariable.podUid]), once(process, "SIGINT")]);
}

// The handlers stay, so that a repeated signal cannot kill the process with its mount up.
function nextSignal(): Promise<NodeJS.Signals> {
  return new Promise((resolve) => {
    for (const signal of ["SIGTERM", "SIGINT", "SIGHUP"]) process.on(signal, resolve);
  });
}
