// Who mends a certificate or a caBundle depends on who keeps it: Pillion, cert-manager or the user.
import type { StringMap } from "../../api/kubernetes.js";
import type { Component } from "../../install/settings.js";
import { paths } from "../../kube/paths.js";
import type { AdmissionService } from "../../pki/ca-bundle.js";
import type { Fix } from "../common/finding.js";
import type { Configuration, Installation } from "../common/installation.js";

/** A webhook that calls our Service. */
interface Caller {
  /** Its configuration, as kubectl names it. */
  object: string;
  annotations?: StringMap;
  index: number;
  bundle: string;
}

interface Fixes {
  renew: Fix;
  trust: (caller: Caller, secretHasCa: boolean) => Fix;
}

export async function callersOf(install: Installation, endpoint: AdmissionService): Promise<Caller[]> {
  const callers = endpoint.configurationPaths.map(async (pathOf) => {
    const { metadata, webhooks = [] } = (await install.read<Configuration>(pathOf(endpoint.configuration))) ?? {};
    const kind = pathOf === paths.mutatingWebhooks ? "mutating" : "validating";
    const object = `${kind}webhookconfiguration/${endpoint.configuration}`;
    return webhooks.flatMap(({ clientConfig: { service, caBundle = "" } }, index) =>
      service?.name === endpoint.service
        ? { object, annotations: metadata?.annotations, index, bundle: Buffer.from(caBundle, "base64").toString() }
        : [],
    );
  });
  return (await Promise.all(callers)).flat();
}

export function managedFixes({ commands, namespace }: Installation, { name }: Component): Fixes {
  const fix = {
    text: "a running replica mends this within seconds; if none does, restart them and read their log",
    command: commands.kubectl("-n", namespace, "rollout", "restart", `deployment/${name}`),
  };
  return { renew: fix, trust: () => fix };
}

export function ownFixes(
  { commands, namespace }: Installation,
  { name, host, isIssued }: { name: string; host: string; isIssued: boolean },
): Fixes {
  const kubectl = (...words: string[]): string => commands.kubectl("-n", namespace, ...words);
  if (isIssued) {
    const command = kubectl("describe", `certificates.cert-manager.io/${name}`);
    const text = `have cert-manager's cainjector run, and name the Certificate ${name}, like its Secret`;
    return {
      renew: { text: `have the Certificate ${name} list ${host} in dnsNames, and see why it is not issued`, command },
      trust: () => ({ text, command }),
    };
  }
  const create = kubectl(
    "create",
    "secret",
    "tls",
    name,
    "--cert=tls.crt",
    "--key=tls.key",
    "--dry-run=client",
    "-o",
    "yaml",
  );
  return {
    renew: { text: `store a new certificate for ${host}`, command: `${create} | ${kubectl("apply", "-f", "-")}` },
    trust({ object, index }, secretHasCa) {
      const read = secretHasCa
        ? kubectl("get", `secret/${name}`, "-o", "jsonpath={.data.ca\\.crt}")
        : "base64 < ca.crt | tr -d '\\n'";
      const patch = `'[{"op":"add","path":"/webhooks/${index}/clientConfig/caBundle","value":"'"$(${read})"'"}]'`;
      const text = `put the CA there, from ${secretHasCa ? "the Secret" : "your file ca.crt"}`;
      return { text, command: `${commands.kubectl("patch", object, "--type=json", "-p")} ${patch}` };
    },
  };
}
