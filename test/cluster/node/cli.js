// The test node, by hand. See docs/development.md.
import { spawnSync } from "node:child_process";
import { crashContainer, nodeMounts, restartApiServer, startKubelet, stopKubelet } from "./control.js";
import { inside } from "./enter.js";
import { loadArchive, loadImage } from "./images.js";
import { down, up } from "./lifecycle.js";

function run(...command) {
  const [program, ...args] = inside(...command);
  process.exitCode = spawnSync(program, args, { stdio: "inherit" }).status ?? 1;
}

const printMounts = () => nodeMounts().forEach(({ path, type }) => console.log(type, path));

const commands = [
  ["up", "start the node, unless it runs", up],
  ["down", "end it, and remove all but the cache", down],
  ["run COMMAND...", "run a command inside it, with kubectl and KUBECONFIG set", run],
  ["image", "build and load the Dockerfile, and print the image's name", async () => console.log(await loadImage())],
  ["load ARCHIVE", "load an image from a tar file", loadArchive],
  ["restart-apiserver", "kill the API server and wait for the next", restartApiServer],
  ["stop-kubelet", "kill the kubelet and keep it down", stopKubelet],
  ["start-kubelet", "start it again", startKubelet],
  ["crash NAMESPACE POD CONTAINER", "kill a container with no warning", crashContainer],
  ["mounts", "print the node's mount table", printMounts],
];

const words = process.argv.slice(2);
const [, , action] =
  commands.find(([usage]) => {
    const wanted = usage.split(" ");
    const fits = usage.endsWith("...") ? words.length >= wanted.length : words.length === wanted.length;
    return wanted[0] === words[0] && fits;
  }) ?? [];

if (!action) {
  console.error("Usage: node test/cluster/node/cli.js COMMAND\n");
  for (const [usage, summary] of commands) console.error(`  ${usage.padEnd(31)}${summary}`);
  process.exit(2);
}

try {
  await action(...words.slice(1));
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
