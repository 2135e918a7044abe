import { randomBytes } from "node:crypto";
import { once } from "node:events";
import type { AddressInfo } from "node:net";
import express from "express";
import { InputError, messageOf } from "../../api/errors.js";
import { api, explainFailure } from "./api.js";
import type { Cluster } from "./common/cluster.js";
import { onlyOwnHost, onlyOwnOrigin, onlyWithToken, refuse, withSafeHeaders } from "./guards.js";
import { routes } from "./routes/index.js";

interface Dashboard {
  /** The token is in the fragment, which a browser sends to nobody. */
  url: string;
  close(): void;
}

const loopback = "127.0.0.1";

/** `page` is the folder of the built page. */
export async function serveDashboard(cluster: Cluster, page: string, port: number): Promise<Dashboard> {
  const token = randomBytes(24).toString("base64url");
  const server = express()
    .disable("x-powered-by")
    .disable("etag")
    .use(withSafeHeaders, onlyOwnHost, onlyOwnOrigin)
    .use("/api", onlyWithToken(token), api(routes, cluster))
    .use(express.static(page, { cacheControl: false, redirect: false }))
    .use((_, response) => refuse(response, 404, "the dashboard has nothing at this address"))
    .use(explainFailure)
    .listen(port, loopback);
  try {
    await once(server, "listening");
  } catch (error) {
    throw new InputError(`cannot serve on port ${port}: ${messageOf(error)}; choose another with --port`);
  }
  return {
    url: `http://${loopback}:${(server.address() as AddressInfo).port}/#token=${token}`,
    close() {
      server.close().closeAllConnections();
      cluster.close();
    },
  };
}
