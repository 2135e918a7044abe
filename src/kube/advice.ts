// What each failure of a call to the cluster means, and what to do about it. docs/troubleshooting.md lists them.
import { messageOf } from "../api/errors.js";
import { chaosApiVersion } from "../api/names.js";
import { Commands } from "./commands.js";

/** The plain manifests would undo an install's own image and flags, and take its fields from Helm. */
export function howToInstall(commands = new Commands({})): string {
  const apply = commands.kubectl("apply", "-f", "-");
  return `run: pillion manifests --controller | ${apply} (if you installed with Helm or with flags, add the controller that way)`;
}

const logIn = "log in again or check the kubeconfig";
const another = "or choose another cluster with --context";

/** A 403 that no role would change. */
const byPolicy = /violates PodSecurity|denied (the )?request|(exceeded|failed) quota|being terminated/;

/** For an answer that says no. It is empty where the server's own words are all there is to say. */
export function adviceOnStatus(status: number, message: string, commands = new Commands({})): string {
  if (status === 401) return `; the cluster did not accept the credentials, so ${logIn}`;
  if (status === 404 && lacksDefinition(message)) return `; its CRD is missing, so ${howToInstall(commands)}`;
  if (status !== 403 || byPolicy.test(message)) return "";
  if (message.includes('"system:anonymous"')) return `; the cluster got no credentials that it knows, so ${logIn}`;
  return "; this needs a role that allows it, which the cluster's administrator can grant";
}

/** A list is never missing while its kind exists. Other calls tell by the server's words for a path it lacks. */
function lacksDefinition(message: string): boolean {
  const [, method, path = "", words = ""] = /^(\S+) (\S+) got 404: (.*)/.exec(message) ?? [];
  if (!path.startsWith(`/apis/${chaosApiVersion}/`)) return false;
  const isList = method === "GET" && /^(namespaces\/[^/]+\/)?[^/]+$/.test(path.split("/").slice(4).join("/"));
  return isList || /^Not Found$|could not find the requested resource/.test(words);
}

/** By Node's code for the error, or else its name. The first that fits counts. */
const failures: [RegExp, string][] = [
  [/^ECONNREFUSED$/, `nothing listens there, so check that it is up, ${another}`],
  [/^(ENOTFOUND|EAI_)/, `its name does not resolve, so check the kubeconfig's server and your VPN, ${another}`],
  [/ALERT_(.*CERTIFICATE|UNKNOWN_CA)/, `it did not accept the client certificate, so ${logIn}`],
  [/^CERT_(HAS_EXPIRED|NOT_YET_VALID)$/, "its certificate is out of date, so check this machine's clock, or renew it"],
  [/ALTNAME/, "its certificate is for another name, so correct the kubeconfig's server or set tls-server-name"],
  [/CERT|SIGNATURE/, "its certificate is not from the kubeconfig's CA, so fetch the cluster's kubeconfig again"],
  [/^ERR_OSSL_/, `the kubeconfig's client certificate or key is damaged, so ${logIn}`],
  [/^(EPROTO$|ERR_SSL_|HPE_|SyntaxError$)/, "what answers is no Kubernetes API, so check the kubeconfig's server"],
];

/** For a call that got no whole answer. */
export function describeFailure(error: unknown, { server, proxyUrl }: { server: string; proxyUrl?: string }): string {
  const { code, name } = error as Partial<NodeJS.ErrnoException>;
  // OpenSSL's own text is a line of its source's names and numbers.
  const why = /:error:\w+:[^:]*:[^:]*:([^:]+)/.exec(messageOf(error))?.[1] ?? (messageOf(error).trim() || code);
  const known = failures.find(([pattern]) => pattern.test(code ?? name ?? ""))?.[1];
  const advice = known ?? `check that it is up and that no firewall or VPN is in the way, ${another}`;
  if (!proxyUrl) return `cannot reach the cluster at ${server}: ${why}; ${advice}`;
  // The host alone, since the URL may hold a password.
  const route = `${server} through the proxy ${new URL(proxyUrl).host}`;
  const ofProxy =
    "check the proxy, which the kubeconfig's proxy-url or HTTPS_PROXY names; NO_PROXY overrides the latter";
  return `cannot reach the cluster at ${route}: ${why}; ${known && /certificate/.test(known) ? known : ofProxy}`;
}

/** For a plug-in that fails, or a file that cannot be read. */
export function describeNoCredentials(error: unknown, server: string): string {
  return `cannot get the credentials for the cluster at ${server}: ${messageOf(error).trim()}; ${logIn}`;
}
