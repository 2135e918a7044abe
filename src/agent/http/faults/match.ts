import type { HttpRule, Pair } from "../../../api/http/fault.js";
import { type RequestHead, type ResponseHead, splitTarget, valuesOf } from "../wire/head.js";

/** Headers come last, because HTTP/1 splits them only when they are first asked for. */
export function matchesRequest(rule: HttpRule, request: RequestHead, address?: string): boolean {
  return (
    (rule.method === undefined || rule.method === request.method) &&
    (rule.path === undefined || matchesWildcard(rule.path, splitTarget(request.target).path)) &&
    (rule.host === undefined || rule.host === address || rule.host === hostOf(request)) &&
    hasHeaders(request, rule.requestHeaders) &&
    (rule.includeProbes === true || !hasPrefix(request, "user-agent", "kube-probe/")) &&
    (rule.grpcStatus === undefined || hasPrefix(request, "content-type", "application/grpc"))
  );
}

export function matchesResponse(rule: HttpRule, response: ResponseHead): boolean {
  return (rule.code === undefined || rule.code === response.status) && hasHeaders(response, rule.responseHeaders);
}

/** `*` is any text and `?` is one character. Only the last star is ever tried again, so the work is not exponential. */
export function matchesWildcard(pattern: string, text: string): boolean {
  let next = 0;
  let afterStar = -1;
  let starEnd = 0;
  for (let at = 0; at < text.length;) {
    if (pattern[next] === "*") {
      afterStar = ++next;
      starEnd = at;
    } else if (pattern[next] === "?" || pattern[next] === text[at]) {
      next++;
      at++;
    } else if (afterStar >= 0) {
      next = afterStar;
      at = ++starEnd;
    } else {
      return false;
    }
  }
  while (pattern[next] === "*") next++;
  return next === pattern.length;
}

/** Less its port, an IPv6 address's brackets and a name's final dot. */
function hostOf({ headers }: RequestHead): string | undefined {
  const [host] = valuesOf(headers, "host");
  return host?.replace(/^\[|[\].]?(:\d*)?$/g, "").toLowerCase();
}

function hasHeaders(head: RequestHead | ResponseHead, wanted: Pair[] = []): boolean {
  return wanted.every(([name, value]) => valuesOf(head.headers, name).includes(value));
}

function hasPrefix({ headers }: RequestHead, name: string, prefix: string): boolean {
  return valuesOf(headers, name).some((value) => value.startsWith(prefix));
}
