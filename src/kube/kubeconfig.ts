import { existsSync, readFileSync } from "node:fs";
import { isIPv6 } from "node:net";
import { homedir } from "node:os";
import { basename, delimiter, dirname, join, resolve } from "node:path";
import { newClusters, newContexts, newUsers } from "@kubernetes/client-node/dist/config_types.js";
import type { Cluster, Context, User } from "@kubernetes/client-node/dist/config_types.js";
import { parse } from "yaml";
import { InputError, messageOf } from "../api/errors.js";
import { isObject, type Json } from "../api/json.js";
import { proxyFor } from "./proxy.js";

export interface ClusterChoice {
  kubeconfig?: string;
  context?: string;
}

/** Which API server to call, and as whom. */
export interface Access {
  /** What the user gave to find it. */
  choice?: ClusterChoice;
  /** Absent for a pod's own service account. */
  context?: string;
  cluster: Cluster;
  user: User;
  namespace: string;
  isInPod?: boolean;
}

interface Kubeconfig {
  current: string | undefined;
  contexts: Context[];
  clusters: Cluster[];
  users: User[];
}

const serviceAccount = "/var/run/secrets/kubernetes.io/serviceaccount";

/**
 * Looks where kubectl does. The library's own loader is no use here: it falls back on localhost:8080, and refuses two
 * files that share a name, where kubectl takes the first.
 */
export function findAccess({ kubeconfig, context }: ClusterChoice, env = process.env): Access {
  const named = kubeconfig ? [kubeconfig] : (env.KUBECONFIG ?? "").split(delimiter).filter(Boolean);
  const paths = named.length > 0 ? named : [join(env.HOME ?? homedir(), ".kube", "config")];
  const found = paths.filter((path) => existsSync(path));
  if (found.length > 0) {
    const access = choose(found.map(readKubeconfig), context, found.join(", "));
    return { ...withProxy(access, env), choice: { kubeconfig, context } };
  }
  const inPod = env.KUBERNETES_SERVICE_HOST !== undefined && existsSync(`${serviceAccount}/token`);
  if (inPod && named.length === 0 && !context) return serviceAccountAccess(env);
  throw new InputError(`no kubeconfig at ${paths.join(" or ")}; name one with --kubeconfig or KUBECONFIG`);
}

function choose(files: Kubeconfig[], chosen: string | undefined, place: string): Access {
  const find = <T extends { name: string }>(kind: string, entries: T[], name: string): T => {
    const entry = entries.find((candidate) => candidate.name === name);
    if (entry) return entry;
    const known = entries.map((candidate) => candidate.name).join(", ") || "none";
    throw new InputError(`kubeconfig ${place}: no ${kind} "${name}"; it has ${known}`);
  };
  const name = chosen ?? files.find((file) => file.current)?.current;
  if (!name) throw new InputError(`kubeconfig ${place}: no current context; choose one with --context`);
  const contexts = files.flatMap((file) => file.contexts);
  const clusters = files.flatMap((file) => file.clusters);
  const users = files.flatMap((file) => file.users);
  const context = find("context", contexts, name);
  const cluster = find("cluster", clusters, context.cluster);
  if (!/^https?:\/\//.test(cluster.server) || !URL.canParse(cluster.server)) {
    throw new InputError(`kubeconfig ${place}: the server "${cluster.server}" is not a URL such as https://host:6443`);
  }
  const user = context.user ? find("user", users, context.user) : { name: "anonymous" };
  return { context: name, cluster, user, namespace: context.namespace ?? "default" };
}

function withProxy({ cluster, ...rest }: Access, env: NodeJS.ProcessEnv): Access {
  const proxyUrl = cluster.proxyUrl || proxyFor(cluster.server, env);
  if (proxyUrl && !(/^(https?|socks5h?):\/\//.test(proxyUrl) && URL.canParse(proxyUrl))) {
    const source = cluster.proxyUrl ? "the kubeconfig's proxy-url" : "HTTPS_PROXY or HTTP_PROXY";
    throw new InputError(`${source} is not a URL such as http://proxy:3128 or socks5://proxy:1080`);
  }
  return { ...rest, cluster: { ...cluster, proxyUrl } };
}

function readKubeconfig(path: string): Kubeconfig {
  const beside = (file: string | undefined): string | undefined => file && resolve(dirname(path), file);
  try {
    const document: unknown = parse(readFileSync(path, "utf8"), { merge: true, prettyErrors: false }) ?? {};
    if (!isObject(document)) throw new Error("it is not a YAML mapping");
    const current = document["current-context"];
    const entries = Array.isArray(document.users) ? document.users : [];
    return {
      current: typeof current === "string" ? current : undefined,
      contexts: newContexts(document.contexts),
      clusters: newClusters(document.clusters).map((cluster) => ({ ...cluster, caFile: beside(cluster.caFile) })),
      users: newUsers(entries).map((user, index) => {
        const tokenFile = beside(tokenFileOf(entries[index]));
        const files = { certFile: beside(user.certFile), keyFile: beside(user.keyFile) };
        const exec = user.exec as { command?: string } | null | undefined;
        // A bare name is looked up in PATH.
        const plugIn = exec?.command &&
          exec.command !== basename(exec.command) && { exec: { ...exec, command: beside(exec.command) } };
        return { ...user, ...files, ...plugIn, ...(tokenFile && fromTokenFile(tokenFile)) };
      }),
    };
  } catch (error) {
    throw new InputError(`cannot read kubeconfig ${path}: ${messageOf(error)}`, { cause: error });
  }
}

/** The library looks for this key under another spelling than kubectl's. */
function tokenFileOf(entry: Json | undefined): string | undefined {
  const path = isObject(entry) && isObject(entry.user) ? entry.user.tokenFile : undefined;
  return typeof path === "string" ? path : undefined;
}

function fromTokenFile(tokenFile: string): Pick<User, "authProvider"> {
  return { authProvider: { name: "tokenFile", config: { tokenFile } } };
}

function serviceAccountAccess(env: NodeJS.ProcessEnv): Access {
  const { KUBERNETES_SERVICE_HOST: host = "", KUBERNETES_SERVICE_PORT: port = "443" } = env;
  const server = `https://${isIPv6(host) ? `[${host}]` : host}:${port}`;
  return {
    cluster: { name: "in-cluster", server, caFile: `${serviceAccount}/ca.crt`, skipTLSVerify: false },
    user: { name: "service-account", ...fromTokenFile(`${serviceAccount}/token`) },
    namespace: readFileSync(`${serviceAccount}/namespace`, "utf8").trim(),
    isInPod: true,
  };
}
