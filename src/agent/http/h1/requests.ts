// From the client to the server.
import type { GrpcStatus } from "../../../api/http/fault.js";
import { editRequest, hitsNeedingBody } from "../faults/edit.js";
import type { RequestHead } from "../wire/head.js";
import type { Hit } from "../faults/hit.js";
import { dropBody, gatherBody, passBody, passIfWhole } from "./bodies.js";
import { grpcAnswer } from "../faults/grpc-status.js";
import { hasMessageAhead, headAhead, readHead } from "./heads.js";
import type { Link } from "./link.js";
import { type Framing, type Request, requests, statusLine, writeHead } from "./message.js";

/** Each unanswered request keeps its head in memory. A client that sends more is not read until answers come. */
const maxPipelined = 32;

/** A few letters with no line end may be a request on its way, or another protocol's whole greeting. */
const greetingMs = 1000;

/** Returns when there are no more requests to find. `onRedial` is told of each new connection to the server. */
export async function relayRequests(link: Link, onRedial: () => void): Promise<void> {
  const conduit = link.requests;
  const isWanted = (): boolean => link.isParsing;
  const hasRoom = (): boolean =>
    !link.isParsing ||
    (link.exchanges.length < maxPipelined && !link.exchanges.at(-1)?.mayOpenTunnel && !conduit.isBlocked);
  for (;;) {
    while (!hasMessageAhead(conduit)) {
      if (conduit.hasEnded || !link.isParsing) return;
      link.isBetweenRequests = true;
      await conduit.more();
    }
    link.isBetweenRequests = false;
    if (!hasRoom()) await conduit.until(hasRoom);
    if (!link.isParsing) return;
    const patienceMs = link.requestsSeen > 0 ? undefined : greetingMs;
    const head = headAhead(conduit, requests) ?? (await readHead(conduit, requests, isWanted, patienceMs));
    if (!head) return;
    link.requestsSeen++;
    const framing = head.framing();
    const hits = link.rules.onRequest(head);
    if (hits.length > 0) {
      await new HitRequest(link, head, framing).carryOut(hits, onRedial);
    } else {
      expectAnswer(link, head, head);
      conduit.pass(head.text.length);
      if (!passIfWhole(conduit, framing)) await passBody(conduit, framing);
    }
  }
}

function expectAnswer(link: Link, head: Request, request: RequestHead, isInvited = false): void {
  const mayOpenTunnel = request.method === "CONNECT" || head.asksToUpgrade;
  link.exchanges.push({ request, method: head.method, mayOpenTunnel, isInvited });
}

/** A request that faults have picked, with its head still ahead in the conduit. */
class HitRequest {
  private isInvited = false;

  constructor(
    private readonly link: Link,
    private readonly head: Request,
    private readonly framing: Framing,
  ) {}

  async carryOut(hits: Hit[], onRedial: () => void): Promise<void> {
    const { link } = this;
    link.isServerIdle = link.exchanges.length === 0;
    // The answers to earlier requests are not this fault's to break.
    if (hits.some((hit) => hit.isFinal)) await link.turn();
    const status = (await link.hold(link.requests, hits))?.rule.grpcStatus;
    const original = status ? undefined : await this.gather(hitsNeedingBody(hits));
    if (link.isServerIdle && link.server.destroyed) await link.redial().then(onRedial);
    link.isServerIdle = false;
    await (status ? this.answer(status) : this.forward(hits, original));
  }

  private async gather(hits: Hit[]): Promise<Buffer | undefined> {
    if (hits.length === 0) return undefined;
    await this.invite();
    return gatherBody(this.link.requests, this.head, this.framing, hits, this.link.budget);
  }

  private async forward(hits: Hit[], original: Buffer | undefined): Promise<void> {
    const { link, head } = this;
    const conduit = link.requests;
    const edited = editRequest(head, hits, original);
    if (edited?.body) await this.invite();
    expectAnswer(link, head, edited ?? head, this.isInvited);
    if (edited) {
      conduit.drop(head.text.length);
      conduit.send(head.rewrite(edited), ...(edited.body ? [edited.body] : []));
    } else {
      conduit.pass(head.text.length);
    }
    await (edited?.body ? this.dropBody() : passBody(conduit, this.framing));
  }

  private async answer(status: GrpcStatus): Promise<void> {
    const { link, head } = this;
    await this.invite();
    link.requests.drop(head.text.length);
    await this.dropBody();
    link.responses.send(writeHead(statusLine(head.version, 200), grpcAnswer(head, status).headers));
  }

  private async dropBody(): Promise<void> {
    if (!(await dropBody(this.link.requests, this.framing))) this.link.reset();
  }

  /** A client that awaits 100 Continue would never send a body that the server is not going to ask for. */
  private async invite(): Promise<void> {
    if (this.isInvited || this.framing === 0 || !this.head.expectsContinue) return;
    this.isInvited = true;
    await this.link.turn();
    this.link.responses.send(writeHead(statusLine("1.1", 100), []));
  }
}
