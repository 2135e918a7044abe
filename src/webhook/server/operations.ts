import express, { type ErrorRequestHandler, type Express } from "express";
import type { ServerReporter } from "./reporter.js";

interface Operations {
  /** Why the webhook should get no traffic, if it should not. */
  unready: () => string | undefined;
  metrics: () => Promise<string>;
  /** For the answer to a path that does not exist. */
  reviewPaths: string[];
  report: ServerReporter;
}

/** Everything but admission: probes, metrics and wrong paths. */
export function operationsApp({ unready, metrics, reviewPaths, report }: Operations): Express {
  const app = express().disable("x-powered-by").disable("etag");
  app.get("/healthz", (_, response) => response.type("text").send("ok\n"));
  app.get("/readyz", (_, response) => {
    const why = unready();
    response.status(why ? 503 : 200);
    response.type("text").send(`${why ?? "ok"}\n`);
  });
  app.get("/metrics", async (_, response) => response.type(report.metrics.registry.contentType).send(await metrics()));
  app.use((_, response) => {
    const message = `no such route; POST ${reviewPaths.join(" or ")}, or GET /healthz, /readyz or /metrics`;
    report.refused(404, message);
    response.status(404).type("text").send(`${message}\n`);
  });
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- Express knows an error handler by its four parameters
  const onError: ErrorRequestHandler = (error, _request, response, _next) => {
    report.failed("http", error);
    response.status(500).type("text").send("internal error; see the webhook's log\n");
  };
  return app.use(onError);
}
