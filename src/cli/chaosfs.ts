#!/usr/bin/env node
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { setFlagsFromString } from "node:v8";
import { InputError, messageOf } from "../api/errors.js";
import { defaults } from "../api/names.js";
import { version } from "../api/release.js";

const usage = `Usage: chaosfs -original DIR -mountpoint DIR [flags]

Serves a directory through a FUSE mount, and injects IO faults into it on command.

Flags take one dash or two, and their value after a space or "=":
  -original DIR     the directory that holds the data
  -mountpoint DIR   an empty directory, where the application will see the data
  -addr ADDRESS     the port for gRPC, on loopback (default ":${defaults.agentPort}")
  -insecure         listen where -addr says, open to all who reach it, as Chaos Mesh 0.9 did
  -pidfile FILE     written once the mount answers, and removed at the end
  -shared           others write to the original directory too: trust no cache
  -version          print the version
  -h, -help         print this

Example:
  chaosfs -original /var/lib/db/fuse-data -mountpoint /var/lib/db/data &
  pillion fault io --addr 127.0.0.1:${defaults.agentPort} --errno EIO --methods write --for 30s`;

const options = {
  original: { type: "string" },
  mountpoint: { type: "string" },
  addr: { type: "string", default: `:${defaults.agentPort}` },
  insecure: { type: "boolean" },
  pidfile: { type: "string" },
  shared: { type: "boolean", default: false },
  version: { type: "boolean" },
  help: { type: "boolean", short: "h" },
} as const;

const say = (message: string): void => console.error(`${new Date().toISOString()} ${message}`);
const log = { info: say, error: (message: string) => say(`error: ${message}`) };

/** Reads flags as Go programs do, because existing templates spell them with one dash. */
function parseFlags(args: string[]): ReturnType<typeof parseArgs<{ options: typeof options }>>["values"] {
  try {
    return parseArgs({ args: args.map((arg) => arg.replace(/^-(?=[a-z]{2})/, "--")), options }).values;
  } catch (error) {
    throw new InputError(`${messageOf(error)} (add -h for usage)`);
  }
}

async function main(args: string[]): Promise<void> {
  const { original, mountpoint, addr, pidfile, shared, ...flags } = parseFlags(args);
  if (flags.help || flags.version) {
    console.log(flags.help ? usage : version);
    return;
  }
  if (!original || !mountpoint) throw new InputError("both -original and -mountpoint are needed (add -h for usage)");
  if (process.platform !== "linux") throw new InputError("FUSE faults need Linux; run chaosfs in a pod or a Linux VM");

  // Loading gRPC would grow the young heap by several megabytes, which this idle thread would never give back.
  setFlagsFromString("--semi-space-growth-factor=1");
  const { runSidecar } = await import("../agent/fs/sidecar.js");
  const volume = { path: resolve(mountpoint), mountpoint: resolve(mountpoint), original: resolve(original), shared };
  await runSidecar({ address: addr, insecure: flags.insecure, pidFile: pidfile, volumes: [volume], log });
}

try {
  await main(process.argv.slice(2));
  process.exit(0);
} catch (error) {
  console.error(error instanceof InputError ? `chaosfs: ${error.message}` : error);
  process.exit(2);
}
