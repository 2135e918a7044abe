import type { Delay } from "../duration.js";

export const httpTargets = ["Request", "Response"] as const;
export const httpDirections = ["inbound", "outbound", "both"] as const;
export const contentEncodings = ["gzip", "deflate"] as const;

export const httpActions = ["abort", "reset", "delay", "grpcStatus", "replace", "patch"] as const;

export type HttpTarget = (typeof httpTargets)[number];
type HttpDirection = (typeof httpDirections)[number];
export type ContentEncoding = (typeof contentEncodings)[number];

/** A header or a query parameter. A header's name is a token and its value is printable ASCII. */
export type Pair = [name: string, value: string];

export const defaultProxyPort = 20000;

/** No list in it is empty, and none names a header that frames the message or steers the connection. */
export interface HttpReplace {
  /** Request only. It begins with a slash and is fit for a request line. The query stays. */
  path?: string;
  /** Request only. */
  method?: string;
  /** Request only. Each takes the place of all parameters of its name, or is added. Not yet percent-encoded. */
  queries?: Pair[];
  /** Response only. Each hit draws one of these statuses, which are from 200 to 999. */
  codes?: number[];
  /** With `codes` and no `body`: the body becomes a line of plain text, such as `503 Service Unavailable`. */
  statusBody?: true;
  /** Each takes the place of all headers of its name, in any case, or is added. */
  headers?: Pair[];
  /** In lower case. */
  removeHeaders?: string[];
  /** It may be empty. The old body's Content-Encoding goes with it. */
  body?: Buffer;
  /** With `body` or `statusBody`. Absent: the message keeps its own, or a `statusBody` is text/plain. */
  contentType?: string;
  /** With `body` or `statusBody`: the proxy compresses the new body, and says so in Content-Encoding. */
  contentEncoding?: ContentEncoding;
}

export interface HttpPatch {
  /** The text of a JSON merge patch (RFC 7396), which is known to parse. */
  body?: string;
  /** Request only. Added after those that are there. Not yet percent-encoded. */
  queries?: Pair[];
  /** Added after those that are there. */
  headers?: Pair[];
}

export interface GrpcStatus {
  /** From 1 to 16. */
  code: number;
  /** Not yet percent-encoded. */
  message?: string;
}

/** A checked HTTP fault, as plain data. It has at least one action, and only those that its target can carry out. */
export interface HttpRule {
  // Which connections are caught. `pillion proxy` is handed its own, and has no use for these.

  /** The server's port: the pod's own for inbound calls, and the one that it dials for outbound calls. */
  port?: number;
  direction: HttpDirection;
  /** A network interface. Absent: all but loopback. */
  device?: string;
  /** Absent: `defaultProxyPort`. */
  proxyPort?: number;
  /** Connections that are older than the redirect are left alone, and so escape. Absent: they are reset. */
  keepConnections?: true;

  // Which messages match.

  /** A Request is acted on before the server sees it, and a Response before the client does. */
  target: HttpTarget;
  /**
   * Outbound only: a lower-case name or a bare IP address. A call matches if its Host or :authority, less the port, is
   * this, or if it was dialled to this address.
   */
  host?: string;
  /** For the whole path without its query. `*` is any text, slashes included, and `?` is one character. */
  path?: string;
  /** Compared exactly. */
  method?: string;
  /** Each must be there with exactly this value. Names are in lower case, and `host` also stands for :authority. */
  requestHeaders?: Pair[];
  /** Response only. */
  code?: number;
  /** Response only. As `requestHeaders`. */
  responseHeaders?: Pair[];
  /** The kubelet's probes, whose User-Agent begins with `kube-probe/`, match too. Absent: they never do. */
  includeProbes?: true;
  /** The share of matching messages to hit, from 0 to 100. It may have a fraction. */
  percent: number;
  /** An unsigned 32-bit number that makes the draws repeatable. */
  seed?: number;

  // What a hit gets, in this order.

  /** The connection is closed with no answer; in HTTP/2 only the stream is. It goes with no other action. */
  abort?: true;
  /** The message is held this long, which may be 0, then the client gets a TCP RST. It goes with no other action. */
  reset?: { afterMs: number };
  /** Drawn evenly from the range. The bounds may be equal, and may have fractions. */
  delay?: Delay;
  /**
   * The call ends with this status: in place of reaching the server for a Request, and of its answer for a Response.
   * The rule matches only requests whose Content-Type begins with application/grpc. It goes only with `delay`.
   */
  grpcStatus?: GrpcStatus;
  replace?: HttpReplace;
  patch?: HttpPatch;
}
