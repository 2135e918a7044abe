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
  const lane = link.responses;
  for (;;) {
    if (lane.isBlocked) await lane.until(() => !lane.isBlocked);
    while (!hasMessageAhead(lane)) {
      if (lane.hasEnded) return;
      await lane.more();
    }
    const exchange = link.exchanges[0];
    if (!exchange) return onUnasked(link);
    const head = headAhead(lane, responses) ?? (await readHead(lane, responses, always));
    if (!head) return;
    if (head.isInterim) {
      if (head.status === 100 && exchange.isInvited) lane.drop(head.text.length);
      else lane.pass(head.text.length);
      continue;
    }
    const { request } = exchange;
    const framing = head.framing(request.method);
    const hits = link.rules.onResponse(request, head);
    if (hits.length > 0 || exchange.method !== request.method || link.shouldClose) {
      await alter(link, exchange, head, framing, hits);
    } else {
      lane.pass(head.text.length);
      if (!passIfWhole(lane, framing)) await passBody(lane, framing);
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

/** The head is still ahead in the lane. */
async function alter(link: Link, exchange: Exchange, head: Response, framing: Framing, hits: Hit[]): Promise<void> {
  const lane = link.responses;
  const status = (await link.hold(lane, hits))?.rule.grpcStatus;
  const patching = status || framing === 0 ? [] : hitsNeedingBody(hits);
  const original = patching.length > 0 ? await gatherBody(lane, head, framing, patching, link.budget) : undefined;
  const edited = status ? grpcAnswer(exchange.request, status) : editResponse(head, hits, original);
  let response = suitToClient(exchange.method, exchange.request.method, edited ?? head);
  if (link.shouldClose && !exchange.mayOpenTunnel) response = asLast(response);
  if (response === head) lane.pass(head.text.length);
  else lane.drop(head.text.length);

  const wasTunnel = opensTunnel(exchange.request.method, head.status);
  const isTunnel = opensTunnel(exchange.method, response.status);
  if (!response.body && wasTunnel === isTunnel) {
    if (response !== head) lane.send(head.rewrite(response));
    return passBody(lane, framing);
  }
  const goesOn = !wasTunnel && !isTunnel && (await dropBody(lane, framing, dropMs));
  const body = response.body && exchange.method !== "HEAD" ? [response.body] : [];
  lane.send(head.rewrite(goesOn ? response : asLast(response)), ...body);
  if (!goesOn) link.hangUp();
}

function asLast({ status, headers, body }: EditedResponse): EditedResponse {
  return { status, headers: withHeader(headers, ["Connection", "close"]), body };
}
