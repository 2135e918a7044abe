// `npm start`: serves the webhook on loopback, sends it a pod as the API server would, and shows what came of it.
// The webhook runs in this very process, so however that ends, nothing is left behind.
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { request } from "node:https";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { Command } from "commander";
import jsonPatch from "fast-json-patch";
import { InputError } from "../dist/api/errors.js";
import { diffObjects } from "../dist/yaml/diff.js";
import { rulesOf, withCatalogOptions } from "../dist/cli/common/options.js";
import { createLog } from "../dist/webhook/server/log.js";
import { serve } from "../dist/webhook/injector/serve.js";
import { fromFiles } from "../dist/webhook/injector/supplies.js";
import { readDocuments } from "../dist/yaml/read.js";

const usualPort = 8443;

async function start(options) {
  const common = { rules: rulesOf(options), image: options.image, log: createLog("warn") };
  const supplies = fromFiles(["templates"], options.certDir, common);
  const serveOn = (port) => serve(supplies, { listen: { host: "127.0.0.1", port }, onError: "admit" });
  try {
    return await serveOn(usualPort);
  } catch (error) {
    if (error.cause?.code !== "EADDRINUSE") throw error;
    console.log(`Port ${usualPort} is busy, so this uses another.`);
    return serveOn(0);
  }
}

function reviewOf(pod) {
  const request = { uid: randomUUID(), operation: "CREATE", namespace: "default", object: pod };
  return JSON.stringify({ apiVersion: "admission.k8s.io/v1", kind: "AdmissionReview", request });
}

async function send(url, caFile, pod) {
  const headers = { "Content-Type": "application/json" };
  try {
    const sending = request(url, { method: "POST", ca: readFileSync(caFile), headers }).end(reviewOf(pod));
    const [answer] = await once(sending, "response");
    return JSON.parse(await text(answer)).response;
  } catch (error) {
    throw new InputError(`cannot call the webhook, trusting ${caFile}: ${error.message}; ${renewal}`);
  }
}

const renewal = "make new certificates with: node dist/cli/pillion.js certs --force";

const another = {
  kind: "Pod",
  metadata: { name: "web", annotations: { "admission-webhook.chaos-mesh.org/request": "log-shipper" } },
  spec: { containers: [{ name: "web", image: "nginx" }] },
};

async function demonstrate(options) {
  const { url } = await start(options);
  const [route, caFile] = [`${url}/inject-v1-pod`, `${options.certDir}/ca.crt`];
  console.log(`The webhook is serving templates/ at ${url}\n`);

  const [pod] = readDocuments(readFileSync("examples/pod.yaml", "utf8"));
  const { patch = btoa("[]"), warnings = [] } = await send(route, caFile, pod);
  const { newDocument } = jsonPatch.applyPatch(structuredClone(pod), JSON.parse(Buffer.from(patch, "base64")));
  console.log(`It was sent examples/pod.yaml over HTTPS, and changed it so:\n\n${diffObjects(pod, newDocument)}`);
  for (const warning of warnings) console.log(`Warning: ${warning}`);

  console.log(`Send another pod (the answer's patch is a JSON Patch in base64):

  curl --cacert ${caFile} ${route} -H 'Content-Type: application/json' \\
    -d '${reviewOf(another)}'

Edits to templates/ take effect at once. Ctrl-C stops the webhook.`);
}

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(0));

const command = new Command("npm start --").option("--cert-dir <folder>", "has the certificate, or gets one", "certs");
try {
  await demonstrate(withCatalogOptions(command).parse().opts());
} catch (error) {
  console.error(error instanceof InputError ? `pillion: ${error.message}` : error);
  process.exit(2);
}
