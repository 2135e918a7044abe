// The one place where routes meet HTTP.
import { createHash } from "node:crypto";
import express, { type ErrorRequestHandler, type Router } from "express";
import { InputError, messageOf } from "../../api/errors.js";
import { stringify } from "../../api/json.js";
import { ApiError, UnreachableError } from "../../kube/errors.js";
import type { Cluster } from "./common/cluster.js";
import { refuse } from "./guards.js";
import type { Route } from "./common/route.js";

/** What a ConfigMap, and so a template, may hold. */
const mostMebibytes = 1;

export function api(routes: Record<string, Route<unknown, unknown>>, cluster: Cluster): Router {
  const router = express.Router();
  router.use(express.json({ limit: mostMebibytes * 2 ** 20, inflate: false, type: () => true }));
  for (const [name, route] of Object.entries(routes)) {
    router.post(`/${name}`, async (request, response) => {
      const result = await route.answer(request.body ?? {}, cluster).catch((error: unknown) => {
        if (isClusterFailure(error)) cluster.renewCredentials();
        throw error;
      });
      const body = stringify(result ?? null);
      // A live screen asks again and again, and is spared an answer that it already has.
      const tag = `"${createHash("sha256").update(body).digest("base64url")}"`;
      if (request.headers["pillion-known"] === tag) response.status(204).end();
      else response.set("ETag", tag).type("json").send(body);
    });
  }
  return router;
}

function isClusterFailure(error: unknown): error is InputError {
  return error instanceof ApiError || error instanceof UnreachableError;
}

export const explainFailure: ErrorRequestHandler = (error: unknown, _, response, next) => {
  const { type, status = 500 } = error as { type?: string; status?: number };
  if (response.headersSent) next(error);
  // The cluster's own 401 is not passed on, since ours is about the token.
  else if (isClusterFailure(error)) refuse(response, 502, error.message);
  else if (error instanceof InputError) refuse(response, 400, error.message);
  else if (type === "entity.too.large") refuse(response, 413, `a request may be ${mostMebibytes} MiB at most`);
  else if (status < 500) refuse(response, status, `cannot read the request: ${messageOf(error)}`);
  else {
    console.error(error);
    refuse(response, 500, `${messageOf(error)}; this is a bug in Pillion, and its terminal has the details`);
  }
};
