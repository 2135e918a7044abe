// Replace and patch, for any version of HTTP. Each hit that changes something is counted here.
import { isDeepStrictEqual } from "node:util";
import type { HttpReplace, HttpRule, Pair } from "../../../api/http/fault.js";
import { compress, patchJson } from "../wire/content.js";
import { allowsBody, type RequestHead, type ResponseHead } from "../wire/head.js";
import { splitTarget, valuesOf, withHeader, withoutHeaders } from "../wire/head.js";
import type { Hit } from "./hit.js";
import { reasonOf } from "../wire/status.js";

interface Draft {
  headers: Pair[];
  /** It takes the place of the old body and its trailers, and `headers` frame it. Absent: the old body follows. */
  body?: Buffer;
}

type EditedRequest = RequestHead & Draft;
export type EditedResponse = ResponseHead & Draft;

const empty = Buffer.alloc(0);

/** These are true only of the old body. With its validators, a client would go on using the new one after the fault. */
const staleHeaders = [
  ...["transfer-encoding", "trailer", "content-range", "etag", "last-modified"],
  ...["content-md5", "digest", "content-digest", "repr-digest"],
];

/** The hits that need the message's own body: those that patch it before any has replaced it. */
export function hitsNeedingBody(hits: Hit[]): Hit[] {
  const live = hits.filter((hit) => hit.isInForce);
  const replacing = live.findIndex(({ rule }) => rule.replace?.body ?? rule.replace?.statusBody);
  return live.slice(0, replacing < 0 ? undefined : replacing).filter(({ rule }) => rule.patch?.body !== undefined);
}

/** Undefined if nothing changes. `original` is the whole body, if `hitsNeedingBody` asked for it and it came. */
export function editRequest(request: RequestHead, hits: Hit[], original?: Buffer): EditedRequest | undefined {
  const { method, target, headers } = request;
  return inTurn<EditedRequest>({ method, target, headers }, hits, (draft, hit) => ({
    ...editContent(draft, hit, original),
    method: hit.rule.replace?.method ?? draft.method,
    target: editTarget(draft.target, hit.rule),
  }));
}

/** As `editRequest`. The answer to a HEAD gets the headers of its new body, and the caller leaves that body out. */
export function editResponse(response: ResponseHead, hits: Hit[], original?: Buffer): EditedResponse | undefined {
  return inTurn<EditedResponse>({ status: response.status, headers: response.headers }, hits, (old, hit) => {
    const draft = withStatus(old, hit.status ?? old.status);
    if (!allowsBody(draft.status)) return { ...draft, headers: editHeaders(draft.headers, hit.rule) };
    const edited = editContent(draft, hit, original);
    // A new body is a whole one.
    return edited.body && edited.status === 206 && hit.status === undefined ? { ...edited, status: 200 } : edited;
  });
}

/** Where a fault changed the method that the client `asked` with, the two ends may disagree on what follows the head. */
export function suitToClient(asked: string, sent: string, response: EditedResponse): EditedResponse {
  if (asked === sent || response.body) return response;
  const copy = { status: response.status, headers: response.headers };
  if (asked === "HEAD") return { ...copy, body: empty };
  return sent === "HEAD" && allowsBody(response.status) ? withEmptyBody(copy) : copy;
}

function withBody<Message extends Draft>(draft: Message, body: Buffer): Message {
  const headers = withHeader(withoutHeaders(draft.headers, staleHeaders), ["Content-Length", String(body.length)]);
  return { ...draft, headers, body };
}

export function withEmptyBody<Message extends Draft>(draft: Message): Message {
  return withBody({ ...draft, headers: withoutHeaders(draft.headers, ["content-encoding"]) }, empty);
}

function inTurn<Message>(
  first: Message,
  hits: Hit[],
  edit: (draft: Message, hit: Hit) => Message,
): Message | undefined {
  let draft = first;
  for (const hit of hits.filter(({ isInForce }) => isInForce)) {
    const next = edit(draft, hit);
    if (isDeepStrictEqual(next, draft)) continue;
    hit.count();
    draft = next;
  }
  return draft === first ? undefined : draft;
}

function withStatus(draft: EditedResponse, status: number): EditedResponse {
  if (status === draft.status) return draft;
  if (allowsBody(status)) return allowsBody(draft.status) ? { ...draft, status } : withEmptyBody({ ...draft, status });
  const { headers, body } = withEmptyBody(draft);
  return { status, headers: withoutHeaders(headers, ["content-length"]), body };
}

/** The rule's headers come last, so that they can describe the new body. */
function editContent<Message extends Draft>(old: Message, hit: Hit, original: Buffer | undefined): Message {
  const draft = patchBody(replaceBody(old, hit.rule.replace ?? {}, hit.status), hit, original);
  return { ...draft, headers: editHeaders(draft.headers, hit.rule) };
}

function patchBody<Message extends Draft>(draft: Message, hit: Hit, original: Buffer | undefined): Message {
  const [body, patch] = [draft.body ?? original, hit.rule.patch?.body];
  if (!body || patch === undefined) return draft;
  const patched = patchJson(body, valuesOf(draft.headers, "content-encoding").join(), patch);
  if (typeof patched !== "string") return patched === body ? draft : withBody(draft, patched);
  hit.warn(patched);
  return draft;
}

function replaceBody<Message extends Draft>(draft: Message, replace: HttpReplace, status?: number): Message {
  const { statusBody, contentEncoding, contentType = statusBody && "text/plain" } = replace;
  const body = statusBody && status ? Buffer.from(`${status} ${reasonOf(status)}`.trim() + "\n") : replace.body;
  if (!body) return draft;
  let headers = withoutHeaders(draft.headers, ["content-encoding"]);
  if (contentType) headers = withHeader(headers, ["Content-Type", contentType]);
  if (contentEncoding) headers = [...headers, ["Content-Encoding", contentEncoding]];
  return withBody({ ...draft, headers }, contentEncoding ? compress(body, contentEncoding) : body);
}

function editHeaders(headers: Pair[], { replace = {}, patch = {} }: HttpRule): Pair[] {
  const kept = withoutHeaders(headers, replace.removeHeaders ?? []);
  return [...(replace.headers ?? []).reduce(withHeader, kept), ...(patch.headers ?? [])];
}

/** Parameters that the rule does not name keep their spelling. */
function editTarget(target: string, { replace = {}, patch = {} }: HttpRule): string {
  if (!replace.path && !replace.queries && !patch.queries) return target;
  const { origin, path, query } = splitTarget(target);
  // The `*` of OPTIONS and the host of CONNECT have neither path nor query.
  if (!path.startsWith("/")) return target;
  const isReplaced = (text: string): boolean =>
    (replace.queries ?? []).some(([name]) => new URLSearchParams(text).has(name));
  const kept = query ? query.split("&").filter((text) => !isReplaced(text)) : [];
  const added = [...(replace.queries ?? []), ...(patch.queries ?? [])].map((pair) =>
    new URLSearchParams([pair]).toString(),
  );
  const parameters = [...kept, ...added].join("&");
  return origin + (replace.path ?? path) + (parameters && `?${parameters}`);
}
