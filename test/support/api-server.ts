// A stand-in API server on loopback, for the faults that a real one will not produce on demand. It stores any kind of
// object by its path, and has versions, selectors, paging, watches and the three kinds of patch.
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import jsonPatch from "fast-json-patch";
import { connect } from "../../src/kube/client.js";
import { scratch } from "./cli.js";

// eslint-disable-next-line @typescript-eslint/no-explicit-any
type Stored = any;

export interface Seen {
  method: string;
  path: string;
  query: Record<string, string>;
  headers: IncomingMessage["headers"];
  body: Stored;
  watch: boolean;
  at: number;
}

/** Returns true if it has dealt with the request, which may be by never answering. */
export type Interceptor = (request: Seen, response: ServerResponse) => unknown;

export class FakeApiServer {
  readonly requests: Seen[] = [];
  readonly watches = new Map<ServerResponse, Seen>();
  intercept: Interceptor | undefined;
  /** Called after each write, with no object for a deletion. */
  onWrite: ((path: string, object?: Stored) => void) | undefined;
  pageSize = 500;
  connections = 0;
  url = "";
  kubeconfig = "";
  #objects = new Map<string, Stored>();
  #history: { path: string; before: Stored; after: Stored; version: number }[] = [];
  #version = 1;
  #oldest = 0;
  #port = 0;
  #server = createServer((request, response) => void this.#receive(request, response).catch(() => response.destroy()));

  static async start() {
    const api = new FakeApiServer();
    api.#server.on("connection", () => api.connections++);
    await api.listen();
    api.kubeconfig = kubeconfigFor({ server: api.url }, { token: "test" });
    return api;
  }

  /** After `close`, comes back on the same port with the same objects. */
  async listen() {
    await once(this.#server.listen(this.#port, "127.0.0.1"), "listening");
    this.#port = (this.#server.address() as AddressInfo).port;
    this.url = `http://127.0.0.1:${this.#port}`;
  }

  async close() {
    const closed = new Promise((resolve) => this.#server.close(resolve));
    this.#server.closeAllConnections();
    await closed;
  }

  client() {
    return connect({ kubeconfig: this.kubeconfig });
  }

  get(path: string): Stored {
    return structuredClone(this.#objects.get(path));
  }

  list(collection: string, query: Seen["query"] = {}): Stored[] {
    return [...this.#objects].filter(([path, object]) => selects(collection, query, path, object)).map(([, o]) => o);
  }

  /** Creates or replaces the object at `path`, which gives it its name and namespace. */
  put(path: string, object: Stored = {}): Stored {
    const { name, namespace } = parsePath(path);
    const uid = this.#objects.get(path)?.metadata.uid ?? randomUUID();
    const metadata = { uid, ...object.metadata, name, namespace, resourceVersion: String(++this.#version) };
    this.#record(path, structuredClone({ ...object, metadata }));
    return this.get(path);
  }

  delete(path: string) {
    this.#version++;
    this.#record(path, undefined);
  }

  /** Forgets the history, so that a watch from before now gets 410. */
  compact() {
    this.#oldest = this.#version;
  }

  #record(path: string, after: Stored) {
    const change = { path, before: this.#objects.get(path), after, version: this.#version };
    if (after) this.#objects.set(path, after);
    else this.#objects.delete(path);
    this.#history.push(change);
    for (const [response, request] of this.watches) notify(response, request, change);
    this.onWrite?.(path, after);
  }

  async #receive(message: IncomingMessage, response: ServerResponse) {
    const { pathname: path, searchParams } = new URL(message.url!, this.url);
    const query = Object.fromEntries(searchParams);
    const body = JSON.parse((await text(message)) || "null");
    const { method = "", headers } = message;
    const request = { method, path, query, headers, body, watch: "watch" in query, at: performance.now() };
    this.requests.push(request);
    if ((await this.intercept?.(request, response)) === true) return;
    if (request.watch) this.#watch(request, response);
    else if (method === "GET" && !parsePath(path).name) this.#page(request, response);
    else this.#single(request, response);
  }

  #page({ path, query }: Seen, response: ServerResponse) {
    const all = this.list(path, query);
    const [start = 0, version = this.#version] = query.continue?.split(":").map(Number) ?? [];
    const end = start + Math.min(this.pageSize, Number(query.limit ?? Infinity));
    const metadata = { resourceVersion: String(version), continue: end < all.length ? `${end}:${version}` : undefined };
    answer(response, 200, { metadata, items: all.slice(start, end) });
  }

  #watch(request: Seen, response: ServerResponse) {
    const from = Number(request.query.resourceVersion);
    response.writeHead(200).flushHeaders();
    if (from < this.#oldest) return void response.end(line("ERROR", { code: 410, message: "too old" }));
    for (const change of this.#history) if (change.version > from) notify(response, request, change);
    const finish = () => {
      this.watches.delete(response);
      response.end(line("BOOKMARK", { metadata: { resourceVersion: String(this.#version) } }));
    };
    const timer = setTimeout(finish, Number(request.query.timeoutSeconds ?? 3600) * 1000);
    this.watches.set(response, request);
    response.on("close", () => {
      clearTimeout(timer);
      this.watches.delete(response);
    });
  }

  #single({ method, body, headers, ...request }: Seen, response: ServerResponse) {
    const path = method === "POST" ? `${request.path}/${body.metadata.name}` : request.path;
    const old = this.get(path);
    const creates = method === "POST" || headers["content-type"]?.includes("apply-patch");
    if (!old && !creates) return refuse(response, 404, `${path} not found`);
    if (old && method === "POST") return refuse(response, 409, `${path} already exists`);
    if (method === "DELETE") this.delete(path);
    if (method === "GET" || method === "DELETE") return answer(response, 200, old);
    const patched = () =>
      Array.isArray(body) ? jsonPatch.applyPatch(this.get(path), body).newDocument : merge(old, body);
    const next = method === "PATCH" ? patched() : body;
    const version = next.metadata?.resourceVersion;
    if (version && version !== old?.metadata.resourceVersion)
      return refuse(response, 409, "the object has been modified");
    answer(response, 200, JSON.stringify(next) === JSON.stringify(old) ? old : this.put(path, next));
  }
}

/** Answers with a Status. Returns true, so that an interceptor can return it. */
export function refuse(response: ServerResponse, code: number, message = "refused", headers = {}) {
  return answer(response, code, { kind: "Status", status: "Failure", code, message }, headers);
}

/** One event of a watch, as it is on the wire. */
export function line(type: string, object: unknown) {
  return `${JSON.stringify({ type, object })}\n`;
}

/** Writes a kubeconfig of one context, with `files` beside it, and returns its path. */
export function kubeconfigFor(cluster: object, user: object = {}, files = {}) {
  const config = JSON.stringify({
    "current-context": "test",
    contexts: [{ name: "test", context: { cluster: "test", user: "test" } }],
    clusters: [{ name: "test", cluster }],
    users: [{ name: "test", user }],
  });
  return join(scratch({ config, ...files }), "config");
}

function answer(response: ServerResponse, code: number, body: unknown, headers = {}) {
  response.writeHead(code, { "Content-Type": "application/json", ...headers }).end(JSON.stringify(body));
  return true;
}

function notify(response: ServerResponse, { path: collection, query }: Seen, { path, before, after, version }: Stored) {
  const [was, is] = [before, after].map((object) => object && selects(collection, query, path, object));
  if (is) response.write(line(was ? "MODIFIED" : "ADDED", after));
  else if (was) response.write(line("DELETED", merge(before, { metadata: { resourceVersion: String(version) } })));
}

function parsePath(path: string) {
  const parts = path.replace(/^\/(api|apis\/[^/]+)\/[^/]+\//, "").split("/");
  const namespace = parts[0] === "namespaces" && parts.length > 2 ? parts.splice(0, 2)[1] : undefined;
  return { namespace, plural: parts[0], name: parts[1] };
}

/** Selectors are comma lists of `key=value` or, for labels, `key`. */
function selects(collection: string, query: Seen["query"], path: string, { metadata }: Stored) {
  const [wanted, found] = [parsePath(collection), parsePath(path)];
  const holds = (selector = "", values: Record<string, string | undefined> = {}) =>
    selector
      .split(",")
      .filter(Boolean)
      .map((term) => term.split("="))
      .every(([key, value]) => key in values && (value === undefined || values[key] === value));
  return (
    wanted.plural === found.plural &&
    (!wanted.namespace || wanted.namespace === found.namespace) &&
    holds(query.labelSelector, metadata.labels) &&
    holds(query.fieldSelector, { "metadata.name": found.name, "metadata.namespace": found.namespace })
  );
}

function merge(target: Stored, patch: Stored): Stored {
  if (typeof patch !== "object" || Array.isArray(patch)) return patch;
  const merged = { ...target };
  for (const [key, value] of Object.entries(patch)) {
    if (value === null) delete merged[key];
    else merged[key] = merge(merged[key], value);
  }
  return merged;
}
