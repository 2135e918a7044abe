// The library exports these types, so they depend on none of Node's.

/** An HTTP fault as people write it. It needs an action: `abort`, `reset`, `delay`, `grpcStatus`, `replace` or `patch`. */
export interface HttpFault {
  /** The server's port. A pod needs it, and `pillion proxy` does not. */
  port?: number;
  /** Calls to the pod, or by it. By default, `outbound` with a `host` and otherwise `inbound`. */
  direction?: "inbound" | "outbound" | "both";
  /** A network interface. By default, all but loopback. */
  device?: string;
  /** A free port in the pod. By default, 20000. */
  proxyPort?: number;
  /** Let connections that are already open escape. By default they are reset. */
  keepConnections?: boolean;

  /** By default, the one that the other fields need. Headers and bodies are then those of the response. */
  target?: "Request" | "Response";
  /** The name or address of a server that the pod calls. */
  host?: string;
  /** Without the query. `*` is any text, slashes included, and `?` is one character. */
  path?: string;
  method?: string;
  requestHeaders?: Record<string, string>;
  /** The status that the server gave. */
  code?: number;
  responseHeaders?: Record<string, string>;
  /** Match the kubelet's probes too. */
  includeProbes?: boolean;
  /** The share of matching messages to hit. By default, 100. */
  percent?: number;
  /** Makes the draws repeatable. */
  seed?: number;

  /** Close the connection with no answer. */
  abort?: boolean;
  /** Send a TCP reset after this long, such as `0s`. */
  reset?: string;
  /** `100ms`, or a range such as `10ms-1s`. */
  delay?: string;
  /** End a gRPC call with this status: a name such as `UNAVAILABLE`, or its number. */
  grpcStatus?: { code: string | number; message?: string };
  replace?: HttpReplacement;
  patch?: HttpAddition;
}

export interface HttpReplacement {
  path?: string;
  method?: string;
  queries?: Record<string, string>;
  /** The new status. With `random`, each hit draws a common one. */
  code?: number | "random";
  /** In place of `code`: each hit draws one of these. */
  codes?: readonly number[];
  /** The body becomes a line of text that names the new status. */
  statusBody?: boolean;
  headers?: Record<string, string>;
  removeHeaders?: readonly string[];
  body?: string | Uint8Array;
  contentType?: string;
  /** The proxy compresses the new body. */
  contentEncoding?: "gzip" | "deflate";
}

export interface HttpAddition {
  /** The text of a JSON merge patch. */
  body?: string;
  /** Each is a name and a value. */
  queries?: readonly (readonly string[])[];
  /** Each is a name and a value. */
  headers?: readonly (readonly string[])[];
}
