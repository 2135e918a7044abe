// Getting images into the node, which has no registry to pull from.
import { existsSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { build, buildah, buildBase } from "./buildah.js";
import { inside } from "./enter.js";
import { checkout, keyOf, state } from "./places.js";
import { exclusively, output } from "./shell.js";

export const busyboxImage = "test.local/busybox:1";

export const ctr = (...args) => output(inside("ctr", "--namespace=k8s.io", ...args));

/** Loads an archive as `docker save` or `buildah push` writes it. */
export function loadArchive(path) {
  ctr("images", "import", resolve(path));
}

/** Loads an image of buildah's store, under `name`. */
export function loadBuilt(image, name = image) {
  const archive = join(state, "image.tar");
  rmSync(archive, { force: true });
  output(buildah("push", "--quiet", image, `docker-archive:${archive}:${name}`));
  loadArchive(archive);
  rmSync(archive);
}

function filesAt(path) {
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path)
    .sort()
    .flatMap((name) => filesAt(join(path, name)));
}

/** The files that a build can see: all, or those that a .dockerignore of the form `*`, `!this`, `!that` lets in. */
function contextOf(folder) {
  const ignore = join(folder, ".dockerignore");
  if (!existsSync(ignore)) return filesAt(folder);
  const admitted = readFileSync(ignore, "utf8").match(/(?<=^!).+/gm) ?? ["."];
  return ["Dockerfile", ...admitted]
    .map((name) => join(folder, name))
    .filter(existsSync)
    .flatMap(filesAt);
}

/**
 * Builds the Dockerfile in `folder`, with BASE set to the stand-in for Node's image, and loads it. Gives its name. The
 * tag comes from the content, so checkouts that share the node never run each other's code.
 */
export function loadImage(repository = "pillion", folder = checkout) {
  return exclusively("images", () => {
    const base = buildBase();
    const content = contextOf(folder).flatMap((file) => [file.slice(folder.length), readFileSync(file)]);
    const name = `test.local/${repository}:${keyOf(base, ...content)}`;
    if (ctr("images", "list", "--quiet").split("\n").includes(name)) return name;
    build(name, folder, `--build-arg=BASE=${base}`);
    loadBuilt(name);
    return name;
  });
}
