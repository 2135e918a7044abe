import { execFile, fork, spawn, spawnSync, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { connect } from "../../../src/client/connect.js";
import { root, scratch } from "../../support/cli.js";
import { describeIf } from "../../support/needs.js";
import { untilTrue } from "../../support/until.js";

export const chaosfsProgram = join(root, "dist/cli/chaosfs.js");

const CAP_SYS_ADMIN = 1n << 21n;
const mayMount = () =>
  (BigInt(`0x${/CapEff:\s*(\w+)/.exec(readFileSync("/proc/self/status", "utf8"))[1]}`) & CAP_SYS_ADMIN) !== 0n;

export const describeMounted = describeIf(existsSync("/dev/fuse") && mayMount(), "root and /dev/fuse");

/** What chaosfs takes for signs of a pod. The tests may well be running in one. */
const outsidePod = { KUBERNETES_SERVICE_HOST: undefined, PILLION_GRACE_PERIOD_SECONDS: undefined };

const undo: (() => unknown)[] = [];

async function unwind(steps: typeof undo) {
  while (steps.length > 0) await steps.pop()();
}

afterEach(() => unwind(undo));

export function mountsAt(path: string) {
  return readFileSync("/proc/self/mounts", "utf8")
    .split("\n")
    .filter((line) => line.split(" ")[1] === path.replaceAll(" ", "\\040")).length;
}

export function unmountAfterTest(path: string) {
  undo.push(() => {
    for (let left = mountsAt(path); left > 0; left--) spawnSync("umount", ["--lazy", "--no-canonicalize", path]);
  });
}

/** The directories of the reference layout. */
export function layout() {
  const folder = scratch();
  chmodSync(folder, 0o755);
  const paths = { original: join(folder, "fuse-data"), mountpoint: join(folder, "data"), pidFile: join(folder, "pid") };
  mkdirSync(paths.mountpoint);
  mkdirSync(paths.original);
  chmodSync(paths.original, 0o777);
  return { folder, ...paths };
}

export type Layout = ReturnType<typeof layout>;

export function flagsOf({ original, mountpoint, pidFile }: Layout) {
  return ["-addr=:0", `-pidfile=${pidFile}`, `-original=${original}`, `-mountpoint=${mountpoint}`];
}

/** Runs the built chaosfs until the test ends. `through` is a command that it is run by, such as `prlimit`. */
export async function mounted({ at = layout(), flags = [], env = {}, through = [] } = {}) {
  const [program, ...args] = [...through, process.execPath, chaosfsProgram, ...flagsOf(at), ...flags];
  const child = spawn(program, args, { env: { ...process.env, ...outsidePod, ...env }, stdio: ["ignore", 1, "pipe"] });
  let log = "";
  child.stderr.on("data", (text) => (log += text));
  let closed = false;
  const exited = once(child, "close").then(([code]) => ((closed = true), code));
  unmountAfterTest(at.mountpoint);
  undo.push(() => child.kill("SIGKILL") && exited);

  await untilTrue(() => /serving \S+ on/.test(log) || closed);
  if (closed) throw new Error(`chaosfs did not start: ${log}`);
  const agent = await connect({ address: /listens on (\S+)/.exec(log)[1] });
  undo.push(() => agent.close());
  return {
    ...at,
    child,
    exited,
    agent,
    log: () => log,
    fault: (io) => agent.apply({ io }),
    application: (user = {}) => application(at.mountpoint, user),
  };
}

/** One chaosfs for all the tests of a suite, which is much quicker. Each finds it empty and with no fault. */
export function mountedForSuite() {
  let mount: Awaited<ReturnType<typeof mounted>>;
  let undoMount = [];
  beforeAll(async () => {
    mount = await mounted().finally(() => (undoMount = undo.splice(0)));
  });
  afterEach(async () => {
    for (const { id } of (await mount.agent.list()).faults) await mount.agent.recover(id);
    await promisify(execFile)("find", [mount.mountpoint, "-mindepth", "1", "-delete"]);
  });
  afterAll(() => unwind(undoMount));
  return () => mount;
}

export type Application = ((step: (tools, ...args) => unknown, ...args: unknown[]) => Promise<never>) & {
  child: ChildProcess;
};

/** Starts application.js in `cwd`. A step runs there, so it can use only its tools and arguments. */
export async function application(cwd: string, user: { uid?: number; gid?: number; groups?: number[] } = {}) {
  const child = fork(join(root, "test/agent/fs/application.js"), [JSON.stringify({ cwd, ...user })], {
    execArgv: [],
    env: { ...process.env, UV_THREADPOOL_SIZE: "256" },
    serialization: "advanced",
  });
  undo.push(() => child.kill("SIGKILL"));
  const run = async (step, ...args) => {
    child.send({ source: String(step), args });
    const [{ value, error }] = await once(child, "message");
    if (error) throw new Error(error);
    // Through JSON, because what another realm made is not equal to a literal here.
    return JSON.parse(JSON.stringify(value ?? null, (_, part) => (typeof part === "bigint" ? String(part) : part)));
  };
  await once(child, "message");
  return Object.assign(run, { child }) as Application;
}
