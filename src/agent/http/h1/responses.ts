// From the server to the client.
import { type EditedResponse, editResponse, hitsNeedingBody, suitToClient } from "../faults/edit.js";
import { valuesOf, withHeader } from "../wire/head.js";
import type { Hit } from "../faults/hit.js";
import { dropBody, gatherBody, passBody, passIfWhole } from "./bodies.js";
import { grpcAnswer } from "../faults/grpc-status.js";
import { hasMessageAhead, headAhead, readHead } from "./heads.js";
import type { Exchange, Link } from "./link.js";
import { type Framing, opensTunnel, type Response, responses, Unreadable } from "./message.js";

/** A body that has been replaced is read to its end so that the connection can go on, unless that takes this long. */
const dropMs = 1000;

const always = (): boolean => true;

/** Returns when there are no more responses to find. */
export async function relayResponses(link: Link): Promise<void> {
  const conduit = link.responses;
  for (;;) {
    if (conduit.isBlocked) await conduit.until(() => !conduit.isBlocked);
    while (!hasMessageAhead(conduit)) {
      if (conduit.hasEnded) return;
      await conduit.more();
    }
    const exchange = link.exchanges[0];
    if (!exchange) return onUnasked(link);
    const head = headAhead(conduit, responses) ?? (await readHead(conduit, responses, always));
    if (!head) return;
    if (head.isInterim) {
      if (head.status === 100 && exchange.isInvited) conduit.drop(head.text.length);
      else conduit.pass(head.text.length);
      continue;
    }
    const { request } = exchange;
    const framing = head.framing(request.method);
    const hits = link.rules.onResponse(request, head);
    if (hits.length > 0 || exchange.method !== request.method || link.shouldClose) {
      await alter(link, exchange, head, framing, hits);
    } else {
      conduit.pass(head.text.length);
      if (!passIfWhole(conduit, framing)) await passBody(conduit, framing);
    }
    if (opensTunnel(request.method, head.status)) {
      if (valuesOf(head.headers, "upgrade").includes("h2c")) link.rules.markUnreadable("h2c");
      return;
    }
    link.exchanges.shift();
    link.requests.recheck();
  }
}

/** The server has spoken with no request to answer: a farewell such as 408, or another protocol's greeting. */
async function onUnasked(link: Link): Promise<void> {
  const { ahead } = link.responses;
  // An HTTP/2 server may send its SETTINGS before the client's preface has come.
  const isSettings = ahead.length >= 9 && ahead[3] === 4 && ahead.readUInt32BE(5) === 0;
  if (isSettings && link.requestsSeen === 0) await link.responses.until(() => !link.isParsing);
  if (!responses.mayBegin(ahead.toString("latin1", 0, 16))) throw new Unreadable("foreign");
}

/** The head is still ahead in the conduit. */
async function alter(link: Link, exchange: Exchange, head: Response, framing: Framing, hits: Hit[]): Promise<void> {
  const conduit = link.responses;
  const status = (await link.hold(conduit, hits))?.rule.grpcStatus;
  const patching = status || framing === 0 ? [] : hitsNeedingBody(hits);
  const original = patching.length > 0 ? await gatherBody(conduit, head, framing, patching, link.budget) : undefined;
  const edited = status ? grpcAnswer(exchange.request, status) : editResponse(head, hits, original);
  let response = suitToClient(exchange.method, exchange.request.method, edited ?? head);
  if (link.shouldClose && !exchange.mayOpenTunnel) response = asLast(response);
  if (response === head) conduit.pass(head.text.length);
  else conduit.drop(head.text.length);

  const wasTunnel = opensTunnel(exchange.request.method, head.status);
  const isTunnel = opensTunnel(exchange.method, response.status);
  if (!response.body && wasTunnel === isTunnel) {
    if (response !== head) conduit.send(head.rewrite(response));
    return passBody(conduit, framing);
  }
  const goesOn = !wasTunnel && !isTunnel && (await dropBody(conduit, framing, dropMs));
  const body = response.body && exchange.method !== "HEAD" ? [response.body] : [];
  conduit.send(head.rewrite(goesOn ? response : asLast(response)), ...body);
  if (!goesOn) link.hangUp();
}

function asLast({ status, headers, body }: EditedResponse): EditedResponse {
  return { status, headers: withHeader(headers, ["Connection", "close"]), body };
}
