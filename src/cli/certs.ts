import { isIP } from "node:net";
import { join } from "node:path";
import { InvalidArgumentError, Option, type Command } from "commander";
import { InputError } from "../api/errors.js";
import { defaults } from "../api/names.js";
import { fileNames, writeDevelopmentCertificates } from "../pki/development.js";
import { namespaceName, withClusterOptions, type ClusterOptions } from "./common/options.js";

interface Options extends ClusterOptions {
  host?: string[];
  force?: boolean;
  renewControlCa?: boolean;
  namespace?: string;
}

const examples = `
Examples:
  pillion certs && pillion webhook --templates templates --cert-dir certs
  pillion certs --renew-control-ca`;

export function define(command: Command): void {
  command
    .argument("[folder]", "where to write tls.key, tls.crt and ca.crt", "certs")
    .option("--host <name>", "a name or address to be valid for, beside localhost's (repeatable)", addHost)
    .option("--force", "replace those files if they exist")
    .addOption(
      new Option("--renew-control-ca", "write no files, and give a cluster's new pods a new control CA").conflicts([
        "host",
        "force",
      ]),
    )
    .option("-n, --namespace <name>", `where Pillion is installed (default: ${defaults.namespace})`, namespaceName);
  withClusterOptions(command)
    .addHelpText("after", examples)
    .action((folder: string, options: Options) => {
      if (!options.renewControlCa) return write(folder, options);
      if (command.args.length > 0) throw new InputError("--renew-control-ca writes no files; leave out the folder");
      return renew(options);
    });
}

async function write(folder: string, { host, force, namespace, kubeconfig, context }: Options): Promise<void> {
  if (namespace ?? kubeconfig ?? context) {
    throw new InputError("--namespace, --kubeconfig and --context need --renew-control-ca; add it, or leave them out");
  }
  await writeDevelopmentCertificates(folder, { hosts: host, force });
  for (const name of Object.values(fileNames)) console.log(join(folder, name));
}

async function renew({ namespace = defaults.namespace, ...cluster }: Options): Promise<void> {
  const { connect } = await import("../kube/client.js");
  const { renewControlCa } = await import("../pki/control-ca.js");
  console.log(await renewControlCa(connect(cluster), namespace));
  console.error("New pods get this control CA. Running pods keep theirs, which stays for as long as a pod names it.");
}

function addHost(host: string, hosts: string[] = []): string[] {
  const isName = host.length <= 253 && /^(\*\.)?[a-z0-9-]{1,63}(\.[a-z0-9-]{1,63})*$/i.test(host);
  const isAddress = isIP(host) !== 0 && !host.includes("%");
  if (!isName && !isAddress) throw new InvalidArgumentError("Use a DNS name or an IP address, with no port.");
  return [...hosts, host];
}
