// The baseline: the least that a webhook in Node can do. It parses the review and allows the pod.
import { readFileSync } from "node:fs";
import { createServer } from "node:https";
import { join } from "node:path";

const [key, cert] = ["tls.key", "tls.crt"].map((name) => readFileSync(join(process.argv[2], name)));

const server = createServer({ key, cert }, (request, response) => {
  const chunks = [];
  request.on("data", (chunk) => chunks.push(chunk));
  request.on("end", () => {
    const { apiVersion, kind, request: asked } = JSON.parse(Buffer.concat(chunks).toString());
    response.setHeader("Content-Type", "application/json");
    response.end(JSON.stringify({ apiVersion, kind, response: { uid: asked.uid, allowed: true } }));
  });
});

server.listen(0, "127.0.0.1", () => {
  console.error(JSON.stringify({ url: `https://127.0.0.1:${server.address().port}`, msg: "ready" }));
});
