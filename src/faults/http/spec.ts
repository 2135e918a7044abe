// The schemas give the types. The ranges are those of `checkHttpRule`, which the agent runs too.
import { z } from "zod";
import { contentEncodings, httpDirections, httpTargets } from "../../api/http/fault.js";
import { unsupported } from "../../api/schema.js";
import { selectionSpec } from "../../selection/common/spec.js";
import { commonFields } from "../common/spec.js";

const text = z.string().optional();
const whole = z.int().optional();
const flag = z.boolean().optional();
const map = z.record(z.string(), z.string()).optional();
const pairs = z.array(z.array(z.string())).optional();

const replace = z.strictObject({
  path: text.describe("For a Request: the new path. The query stays."),
  method: text.describe("For a Request: the new method."),
  queries: map.describe("For a Request: each takes the place of the parameters of its name, or is added."),
  code: z
    .union([z.int(), z.literal("random")], { error: "must be a status such as 503, or random" })
    .optional()
    .describe("For a Response: the new status, or random for a common one that each hit draws."),
  codes: z.array(z.int()).optional().describe("In place of code: each hit draws one of these."),
  statusBody: flag.describe("The body becomes a line of text that names the new status."),
  headers: map.describe("Each takes the place of the headers of its name, or is added."),
  removeHeaders: z.array(z.string()).optional().describe("The names of headers to remove."),
  body: text.describe("The new body, in base64."),
  bodyText: text.describe("In place of body: the new body as it is."),
  contentType: text.describe("The Content-Type of the new body."),
  contentEncoding: z.enum(contentEncodings).optional().describe("How the proxy compresses the new body."),
});

const patch = z.strictObject({
  body: z
    .strictObject({
      type: z.enum(["JSON"]).describe("The format of the patch."),
      value: z.string().describe("The text of a JSON merge patch, in which null removes a member."),
    })
    .optional()
    .describe("What is merged into a JSON body."),
  queries: pairs.describe("For a Request: [name, value] pairs that are added to the query."),
  headers: pairs.describe("[name, value] pairs that are added to the headers."),
});

const grpcStatus = z.strictObject({
  code: z.union([z.int(), z.string()]).describe("A name such as UNAVAILABLE, or its number."),
  message: text.describe("The text that goes with it."),
});

export const httpChaosFields = selectionSpec({
  port: z.int().describe("The server's port: the pod's own and not its Service's, or the one that the pod dials."),
  direction: z
    .enum(httpDirections)
    .optional()
    .describe("Calls to the pod, or by it. The default is both, or outbound with a host."),
  device: text.describe("A network interface. The default is all but loopback."),
  proxyPort: whole.describe("A free port in the pod, for the proxy. The default is 20000."),
  keepConnections: flag.describe("Connections that are already open escape the fault. By default they are reset."),

  target: z.enum(httpTargets).describe("What is acted on, before it is passed on."),
  host: text.describe("Matches the pod's own calls to this name or address."),
  path: text.describe("Matches the path without its query. * is any text and ? is one character."),
  method: text.describe("Matches the method."),
  request_headers: map.describe("Matches requests that have all these headers."),
  code: whole.describe("For a Response: matches the status."),
  response_headers: map.describe("For a Response: matches those that have all these headers."),
  includeProbes: flag.describe("The kubelet's probes match too. By default they never do."),
  percent: z.number().optional().describe("The share of matching calls to hit, from 0 to 100. The default is 100."),
  seed: whole.describe("Makes the random draws repeatable."),

  abort: flag.describe("The connection is closed with no answer."),
  reset: text.describe("The client gets a TCP reset after this long, such as 0s or 2s."),
  delay: text.describe("How long a call waits, such as 100ms or the range 10ms-1s."),
  grpcStatus: grpcStatus.optional().describe("A gRPC call ends with this status. No other call matches."),
  replace: replace.optional().describe("What is put in place of parts of the message."),
  patch: patch.optional().describe("What is added to the message, after replace."),

  tls: unsupported("Pillion passes TLS on unread, and holds no key; aim at a port that speaks plain HTTP"),
  ...commonFields,
});

export type HttpChaosSpec = z.infer<typeof httpChaosFields>;
