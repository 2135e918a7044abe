import { readFileSync, statSync } from "node:fs";
import { InvalidArgumentError, Option, type Command } from "commander";
import { InputError, messageOf } from "../../api/errors.js";
import type { Pair } from "../../api/http/fault.js";
import { maxBodyBytes } from "../../api/http/syntax.js";
import type { HttpFault, HttpReplacement, Target } from "../../client/types.js";
import { commaList, decimal, type FaultCommand } from "./family.js";
import { describeHttp } from "./http-text.js";

type AsInFault =
  "port" | "direction" | "device" | "proxyPort" | "keepConnections" | "target" | "host" | "path" | "method";

interface HttpFlags
  extends
    Pick<HttpFault, AsInFault | "includeProbes" | "percent" | "seed" | "abort" | "delay">,
    Pick<HttpReplacement, "statusBody" | "body" | "contentType" | "contentEncoding">,
    Partial<Record<"requestHeader" | "responseHeader" | "setHeader" | "addHeader" | "setQuery" | "addQuery", Pair[]>>,
    Partial<Record<"grpcStatus" | "grpcMessage" | "setPath" | "setMethod" | "patchJson", string>> {
  reset?: string;
  matchStatus?: number;
  status?: Pick<HttpReplacement, "code" | "codes">;
  removeHeader?: string[];
  bodyFile?: Uint8Array;
}

export const httpCommand: FaultCommand<"http", HttpFlags> = {
  name: "http",
  summary: "Make HTTP and gRPC calls fail, wait or lie",
  example: "pillion fault http web-0 --port 8080 --path '/api/*' --status 503 --percent 20 --for 30s",
  addFlags(command) {
    addActions(command);
    addFilters(command);
  },
  // prettier-ignore
  flagOf: {
    port: "--port", direction: "--direction", device: "--device", proxyPort: "--proxy-port",
    target: "--target", host: "--host", path: "--path", method: "--method", requestHeaders: "--request-header",
    code: "--match-status", responseHeaders: "--response-header", percent: "--percent",
    reset: "--reset", delay: "--delay", grpcStatus: "--grpc-status", "grpcStatus: code": "--grpc-status",
    "grpcStatus: message": "--grpc-message", replace: "a change to the message", patch: "an addition to the message",
    "replace: path": "--set-path", "replace: method": "--set-method", "replace: queries": "--set-query",
    "replace: code": "--status", "replace: codes": "--status", "replace: statusBody": "--status-body",
    "replace: headers": "--set-header", "replace: removeHeaders": "--remove-header", "replace: body": "--body",
    "replace: contentType": "--content-type", "replace: contentEncoding": "--content-encoding",
    "patch: body": "--patch-json", "patch: queries": "--add-query", "patch: headers": "--add-header",
  },
  faultOf,
  describe: describeHttp,
};

function addActions(command: Command): void {
  const bodyFile = new Option("--body-file <file>", "replace the body with this file's bytes");
  command
    .option("--delay <duration>", "wait first: 100ms, or a range such as 10ms-1s")
    .option("--abort", "close the connection with no answer")
    .addOption(new Option("--reset [duration]", "send a TCP reset, after this long").preset("0s").argParser(notAPod))
    .option("--status <codes>", "replace the status: 503, one drawn from 500,503, or random", parseStatus)
    .option("--status-body", "replace the body with a line that names the new status")
    .option("--body <text>", "replace the body")
    .addOption(bodyFile.argParser(readBody).conflicts("body"))
    .option("--content-type <type>", "of the new body")
    .option("--content-encoding <name>", "compress the new body: gzip or deflate")
    .option("--patch-json <json>", "merge this into a JSON body; null removes a member")
    .option("--set-header <name:value>", "replace a header, or add it (repeatable)", header)
    .option("--add-header <name:value>", "add a header beside those of its name (repeatable)", header)
    .option("--remove-header <names>", "such as etag,cache-control", commaList)
    .option("--set-path <path>", "replace the request's path")
    .option("--set-method <method>", "replace the request's method")
    .option("--set-query <name=value>", "replace a query parameter, or add it (repeatable)", parameter)
    .option("--add-query <name=value>", "add a query parameter beside those of its name (repeatable)", parameter)
    .option("--grpc-status <code>", "end a gRPC call with this status, such as UNAVAILABLE or 14")
    .option("--grpc-message <text>", "the message of that status");
}

function addFilters(command: Command): void {
  command
    .option("--target <side>", "request or response (default: the response, for headers and bodies)", capitalised)
    .option("--path <pattern>", "match this path, where * is any text and ? is one character", onlyOne)
    .option("--method <method>", "match this method", onlyOne)
    .option("--request-header <name:value>", "match requests with this header (repeatable)", header)
    .option("--response-header <name:value>", "match responses with this header (repeatable)", header)
    .option("--match-status <code>", "match responses with this status", decimal)
    .option("--host <name>", "match the pod's own calls to this server", onlyOne)
    .option("--include-probes", "match the kubelet's probes too")
    .option("--port <number>", "the server's port, which a pod needs", decimal)
    .option("--direction <way>", "inbound, outbound or both (default: inbound, or outbound with --host)")
    .option("--device <name>", "the pod's network interface (default: all but lo)")
    .option("--proxy-port <number>", "a free port in the pod (default: 20000)", decimal)
    .option("--keep-connections", "let open connections escape (default: reset them)")
    .option("--percent <number>", "the share of matching calls to hit (default: 100)", decimal);
}

function faultOf(flags: HttpFlags, where: Target): HttpFault {
  const { port, direction, device, proxyPort, keepConnections, target, host, path, method, includeProbes } = flags;
  const { percent, seed, abort, reset, delay, grpcStatus, grpcMessage } = flags;
  if ("pod" in where && port === undefined) throw new InputError("a pod needs --port: the port that the server has");
  if (grpcStatus === undefined && grpcMessage !== undefined) throw new InputError("--grpc-message needs --grpc-status");
  return {
    ...{ port, direction, device, proxyPort, keepConnections, target, host, path, method, includeProbes },
    requestHeaders: mapOf("--request-header", flags.requestHeader),
    code: flags.matchStatus,
    responseHeaders: mapOf("--response-header", flags.responseHeader),
    ...{ percent, seed, abort, reset, delay },
    grpcStatus: grpcStatus === undefined ? undefined : { code: grpcStatus, message: grpcMessage },
    replace: replacementOf(flags),
    patch: { body: flags.patchJson, queries: flags.addQuery, headers: flags.addHeader },
  };
}

function replacementOf({ status, statusBody, contentType, contentEncoding, ...flags }: HttpFlags): HttpReplacement {
  return {
    path: flags.setPath,
    method: flags.setMethod,
    queries: mapOf("--set-query", flags.setQuery),
    ...status,
    statusBody,
    headers: mapOf("--set-header", flags.setHeader),
    removeHeaders: flags.removeHeader,
    body: flags.bodyFile ?? flags.body,
    contentType,
    contentEncoding,
  };
}

function mapOf(flag: string, pairs: Pair[] = []): Record<string, string> {
  const [twice] = pairs.find(([name], index) => pairs.findIndex(([other]) => other === name) < index) ?? [];
  if (twice !== undefined) throw new InputError(`${flag}: ${twice} is given twice; give it one value`);
  return Object.fromEntries(pairs);
}

function header(text: string, earlier: Pair[] = []): Pair[] {
  const [, name, value = ""] = /^([^:]+):(.*)$/s.exec(text) ?? [];
  if (name === undefined) throw new InvalidArgumentError("Give a name and a value, such as 'Retry-After: 5'.");
  return [...earlier, [name, value.trim()]];
}

function parameter(text: string, earlier: Pair[] = []): Pair[] {
  const [, name, value = ""] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (name === undefined) throw new InvalidArgumentError("Give a name and a value, such as page=2.");
  return [...earlier, [name, value]];
}

function parseStatus(text: string): HttpFlags["status"] {
  if (text === "random") return { code: text };
  if (/^\d+(, ?\d+)*$/.test(text)) return { codes: commaList(text).map(Number) };
  throw new InvalidArgumentError("Give a status such as 503, a list such as 500,503, or random.");
}

function readBody(file: string): Uint8Array {
  try {
    const stats = statSync(file);
    if (!stats.isFile() || stats.size > maxBodyBytes)
      throw new Error(`It must be a file of up to ${maxBodyBytes / 1024} KiB`);
    return readFileSync(file);
  } catch (error) {
    throw new InvalidArgumentError(`${messageOf(error)}.`);
  }
}

/** A flag whose value may be left out takes a pod's name that follows it. */
function notAPod(text: string): string {
  if (/^[a-z]/.test(text))
    throw new InvalidArgumentError("Give a duration such as 2s, or name the pod before --reset.");
  return text;
}

function onlyOne(text: string, earlier: string | undefined): string {
  if (earlier !== undefined) throw new InvalidArgumentError("Give it once; for another, start a second fault.");
  return text;
}

function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
