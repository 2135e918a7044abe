// Building images with buildah, which needs neither an engine nor a registry.
import { cpSync, existsSync, mkdirSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { cache, keyOf } from "./places.js";
import { output, step, succeeds } from "./shell.js";

const store = join(cache, "images");
const scratch = join(cache, "scratch");

/** In a mount namespace of its own, a build that is killed leaves no mount behind. */
export function buildah(...args) {
  const storage = ["--storage-driver=overlay", `--root=${store}/layers`, `--runroot=${store}/run`];
  return ["unshare", "--mount", "buildah", ...storage, ...args];
}

/** Builds the Dockerfile in `folder` as `name`, unless the store has that name. Unchanged steps are not run again. */
export function build(name, folder, ...flags) {
  if (isBuilt(name)) return;
  const offline = ["--isolation=chroot", "--pull-never"];
  step(`Building ${name}`, buildah("bud", "--layers", ...offline, ...flags, "--tag", name, folder));
}

function isBuilt(name) {
  return succeeds(buildah("inspect", "--type=image", name));
}

/** Builds an image from nothing but `dockerfile` and the files that `gather` puts in a folder. */
function buildFromScratch(repository, dockerfile, gather) {
  const name = `test.local/${repository}:${keyOf(dockerfile, String(gather))}`;
  if (isBuilt(name)) return name;
  rmSync(scratch, { recursive: true, force: true });
  mkdirSync(scratch, { recursive: true });
  gather(scratch);
  writeFileSync(join(scratch, "Dockerfile"), dockerfile);
  build(name, scratch, "--layers=false");
  rmSync(scratch, { recursive: true });
  return name;
}

function buildBusybox(repository, ...command) {
  const dockerfile = `
    FROM scratch
    COPY busybox /bin/
    RUN ["/bin/busybox", "sh", "-c", "/bin/busybox --install -s /bin && mkdir -p /tmp && chmod 1777 /tmp"]
    ENV PATH=/bin
    CMD ${JSON.stringify(command)}`;
  return buildFromScratch(repository, dockerfile, (folder) => cpSync("/bin/busybox", join(folder, "busybox")));
}

/** The tests' application. Left to itself it idles until it is told to end. */
export const buildApplication = () => buildBusybox("busybox", "sh", "-c", "trap exit TERM; sleep 2000000000 & wait");

/** Every pod's sandbox: one sleeping process, as in Kubernetes' own. */
export const buildPause = () => buildBusybox("pause", "sleep", "2000000000");

/** Stands in for `node:24-slim`: a minimal Debian, Node 24, and this machine's npm and certificate authorities. */
export function buildBase() {
  const dockerfile = `
    FROM scratch
    ADD debian.tar /
    COPY local /usr/local
    ENV PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin
    ENV npm_config_cafile=/usr/local/share/authorities.crt`;
  return buildFromScratch("node-24", dockerfile, (folder) => {
    const sources = ["/etc/apt/sources.list.d/debian.sources", "/etc/apt/sources.list"].filter(existsSync).slice(0, 1);
    const debian = ["--variant=minbase", "--quiet", "--aptopt=Acquire::Check-Valid-Until false", "bookworm"];
    step("Making a base image", ["unshare", "--mount", "mmdebstrap", ...debian, "debian.tar", ...sources], {
      cwd: folder,
    });

    const local = join(folder, "local");
    mkdirSync(local);
    const archive = output(["npm", "pack", "--silent", `node-linux-${process.arch}@24.23.0`], { cwd: folder }).trim();
    output(["tar", "-xf", archive, "-C", local, "--strip-components=1", "package/bin/node"], { cwd: folder });

    const npm = join(realpathSync(output(["sh", "-c", "command -v npm"]).trim()), "../..");
    cpSync(npm, join(local, "lib/node_modules/npm"), { recursive: true, verbatimSymlinks: true });
    symlinkSync("../lib/node_modules/npm/bin/npm-cli.js", join(local, "bin/npm"));
    cpSync("/etc/ssl/certs/ca-certificates.crt", join(local, "share/authorities.crt"));
  });
}
