import { once } from "node:events";
import { agentVariable } from "../../api/names.js";
import { serveAgent } from "../control/serve.js";
import { ioFamily } from "../families/io.js";
import type { Log } from "../common/log.js";
import { traffic } from "../traffic.js";
import { IoDriver } from "./driver.js";
import { checkVolume } from "./mount.js";
import { removePidFile, writePidFile } from "./pid-file.js";
import { isNetworked, makeMountpoint, makeSubPaths, reportRestart } from "./prepare.js";
import { Server } from "./server.js";
import { applicationExit, lingerMs, seal, unseal } from "./shutdown.js";
import type { Volume } from "./common/volume.js";

interface SidecarOptions {
  address: string;
  insecure?: boolean;
  pidFile?: string;
  volumes: Volume[];
  /** Another process unmounts, after this one and the application have ended. */
  keepMounted: boolean;
  log: Log;
}

/** Serves the volumes and takes faults until a signal ends it. */
export async function runSidecar(options: SidecarOptions): Promise<void> {
  const { address, insecure, pidFile, keepMounted, log } = options;
  const signalled = nextSignal();
  const volumes = options.volumes.map((volume) => prepare(volume, options));
  const paths = new Set(volumes.flatMap(({ views }) => views.map(({ path }) => path)));
  const server = new Server(log);
  // Outside a pod the network is the machine's, and under -insecure anyone could rewrite the pod's calls.
  const network = process.env[agentVariable.podUid] && !insecure ? traffic(address, log) : undefined;
  const families = [ioFamily(new IoDriver(server), [...paths]), ...(network?.families ?? [])];
  // The port comes first, so that a taken one leaves nothing to undo.
  const agent = await serveAgent({ address, insecure, families, log });
  removePidFile(pidFile);
  await server.start(volumes).catch((error: unknown) => {
    if (!keepMounted) server.unmount();
    throw error;
  });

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
    if (signal === "SIGTERM" && !keepMounted) graceMs = lingerMs(process.env);
    await Promise.all([agent.drain(), graceMs > 0 && linger(graceMs, log)]);
    await agent.close();
    await network?.close();
  } finally {
    if (!keepMounted) server.unmount();
    if (graceMs > 0) for (const volume of volumes) seal(volume, log);
    removePidFile(pidFile);
  }
  log.info(keepMounted ? "stopped, leaving the mounts" : "unmounted");
}

function prepare(asked: Volume, { keepMounted, log }: SidecarOptions): Volume {
  unseal(asked);
  if (keepMounted) makeMountpoint(asked);
  const volume = checkVolume(asked);
  makeSubPaths(volume, log);
  reportRestart(volume, log);
  return { ...volume, shared: volume.shared || isNetworked(volume) };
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
