import { readFile } from "node:fs/promises";
import type { RequestOptions } from "node:https";
import type { KubeConfig } from "@kubernetes/client-node";
import type { Access } from "./kubeconfig.js";

/**
 * Turns an `Access` into the options of a request. Importing the library's KubeConfig brings its whole generated API
 * along, at 75 MB and half a second, so that is left to the kubeconfigs that need it: plug-ins, proxies, impersonation.
 */
export class Credentials {
  #config?: Promise<KubeConfig>;

  constructor(private readonly access: Access) {}

  /** Files are read each time, since the kubelet replaces a service account's token before it expires. */
  async options(): Promise<RequestOptions> {
    const { cluster, user } = this.access;
    const provider = user.authProvider as { name: string; config?: { tokenFile?: string } } | null | undefined;
    const tokenFile = provider?.config?.tokenFile;
    const needsLibrary = [user.exec, user.username, user.impersonateUser, cluster.proxyUrl, provider && !tokenFile];
    if (needsLibrary.some(Boolean)) return this.#libraryOptions();
    const token = tokenFile ? (await readFile(tokenFile, "utf8")).trim() : user.token;
    return {
      ca: await contentOf(cluster.caFile, cluster.caData),
      cert: await contentOf(user.certFile, user.certData),
      key: await contentOf(user.keyFile, user.keyData),
      servername: cluster.tlsServerName,
      rejectUnauthorized: !cluster.skipTLSVerify,
      headers: token ? { Authorization: `Bearer ${token}` } : {},
    };
  }

  async #libraryOptions(): Promise<RequestOptions> {
    const options: RequestOptions = {};
    await (await (this.#config ??= loadConfig(this.access))).applyToHTTPSOptions(options);
    // The library makes an agent for each request, which keeps no connection. Only a proxy needs that one.
    if (!this.access.cluster.proxyUrl) delete options.agent;
    return options;
  }
}

async function loadConfig({ cluster, user }: Access): Promise<KubeConfig> {
  const { KubeConfig } = await import("@kubernetes/client-node/dist/config.js");
  const config = new KubeConfig();
  // The library wants this flag before it will speak plain HTTP, as to `kubectl proxy`.
  const skipTLSVerify = cluster.skipTLSVerify || cluster.server.startsWith("http:");
  config.loadFromClusterAndUser({ ...cluster, skipTLSVerify }, user);
  return config;
}

async function contentOf(file: string | undefined, base64: string | undefined): Promise<Buffer | undefined> {
  if (base64) return Buffer.from(base64, "base64");
  return file ? readFile(file) : undefined;
}
