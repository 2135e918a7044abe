import { isIP } from "node:net";
import { join } from "node:path";
import { InvalidArgumentError, type Command } from "commander";
import { fileNames, writeDevelopmentCertificates } from "../pki/development.js";

export function define(command: Command): void {
  command
    .argument("[folder]", "where to write tls.key, tls.crt and ca.crt", "certs")
    .option("--host <name>", "a name or address to be valid for, beside localhost's (repeatable)", addHost)
    .option("--force", "replace those files if they exist")
    .addHelpText("after", "\nExample:\n  pillion certs && pillion webhook --templates templates --cert-dir certs")
    .action(async (folder: string, { host, force }: { host?: string[]; force?: boolean }) => {
      await writeDevelopmentCertificates(folder, { hosts: host, force });
      for (const name of Object.values(fileNames)) console.log(join(folder, name));
    });
}

function addHost(host: string, hosts: string[] = []): string[] {
  const isName = host.length <= 253 && /^(\*\.)?[a-z0-9-]{1,63}(\.[a-z0-9-]{1,63})*$/i.test(host);
  const isAddress = isIP(host) !== 0 && !host.includes("%");
  if (!isName && !isAddress) throw new InvalidArgumentError("Use a DNS name or an IP address, with no port.");
  return [...hosts, host];
}
