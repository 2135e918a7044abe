// What the rules do to a stream.
import type { Budget } from "../wire/budget.js";
import { whyUnpatchable } from "../wire/content.js";
import { type EditedResponse, editRequest, editResponse, hitsNeedingBody, suitToClient } from "../faults/edit.js";
import { grpcAnswer } from "../faults/grpc-status.js";
import { valuesOf, withoutHeaders } from "../wire/head.js";
import { type Hit, hold } from "../faults/hit.js";
import type { ConnectionRules } from "../faults/rules.js";
import type { Judge } from "./connection.js";
import { gather } from "./gather.js";
import { isGrpc, requestIn, responseIn, withRequest, withResponse } from "./heads.js";
import type { HeaderBlock } from "./hpack.js";
import type { Headers, Conduit } from "./conduit.js";
import type { Stream } from "./stream.js";
import { ErrorCode } from "./violation.js";

interface Tools {
  rules: ConnectionRules;
  budget: Budget;
  /** Whatever touches a stream after a wait is done through this, which then sends what comes of it. */
  step: (work: () => void) => void;
}

const cutShort = "a delay was cut short, since over 16 MiB of HTTP/2 data were being held";
const grpcOk: HeaderBlock = { fields: [["grpc-status", "0"]] };

export function judgeBy(tools: Tools): Judge {
  return (stream, conduit, head) => {
    const isRequest = conduit === stream.request;
    const request = requestIn(stream.head.block);
    const hits = isRequest ? tools.rules.onRequest(request) : tools.rules.onResponse(request, responseIn(head.block));
    if (isRequest) stream.method = request.method;
    if (hits.length === 0 && request.method === stream.method) return undefined;
    return () => {
      new HitMessage(tools, stream, conduit, head, hits).carryOut().catch((error: unknown) => {
        tools.step(() => {
          throw error;
        });
      });
    };
  };
}

/** A request or a response that faults have picked, with its head first in its held conduit. */
class HitMessage {
  private readonly interruption = new AbortController();

  constructor(
    private readonly tools: Tools,
    private readonly stream: Stream,
    private readonly conduit: Conduit,
    private readonly head: Headers,
    private readonly hits: Hit[],
  ) {}

  async carryOut(): Promise<void> {
    const { stream, conduit } = this;
    conduit.interrupt = () => this.interruption.abort();
    const final = (await hold(this.hits, this.interruption.signal)) ?? this.afterInterruption();
    const original = final ? undefined : await this.original();
    conduit.interrupt = undefined;
    this.tools.step(() => {
      if (stream.closed) return;
      const status = final?.rule.grpcStatus;
      if (status) this.answer(grpcAnswer(requestIn(stream.head.block), status));
      else if (final) stream.reset(ErrorCode.internal);
      else if (conduit === stream.request) this.forwardRequest(original);
      else this.forwardResponse(original);
    });
  }

  private get isBodyShared(): boolean {
    return this.hits.every(({ rule }) => rule.patch?.body === undefined);
  }

  /** A stream that had too much held for it has waited long enough, and still gets what was to follow. */
  private afterInterruption(): Hit | undefined {
    if (!this.interruption.signal.aborted || this.stream.closed) return undefined;
    for (const hit of this.hits) if (hit.rule.delay ?? hit.rule.reset) hit.warn(cutShort);
    const final = this.hits.find((hit) => hit.isFinal && hit.isInForce);
    final?.count();
    return final;
  }

  /** The message's whole body, if a patch needs it and it can be had. */
  private async original(): Promise<Buffer | undefined> {
    const { stream, conduit, head, tools } = this;
    const hits = hitsNeedingBody(this.hits);
    if (hits.length === 0 || head.end || stream.closed) return undefined;
    let result: Buffer | string | undefined = whyUnpatchable(
      conduit === stream.request ? requestIn(head.block) : responseIn(head.block),
    );
    if (result === undefined) {
      const gathering = gather(conduit, hits, tools.budget, this.interruption.signal);
      tools.step(() => {
        this.invite();
        conduit.flush();
      });
      result = await gathering;
    }
    if (typeof result !== "string") return result;
    for (const hit of hits) if (hit.isInForce) hit.warn(result);
    return undefined;
  }

  /** A client that awaits 100 Continue would never send a body that the server has not been asked about. */
  private invite(): void {
    const { stream, head } = this;
    const expectsContinue = valuesOf(head.block.fields, "expect").join().toLowerCase() === "100-continue";
    if (this.conduit !== stream.request || !expectsContinue) return;
    head.block = { ...head.block, fields: withoutHeaders(head.block.fields, ["expect"]) };
    stream.client.peer.sendHeaders(stream.client.id, { fields: [[":status", "100"]] }, false);
  }

  private forwardRequest(original: Buffer | undefined): void {
    const { stream, conduit, head } = this;
    const edited = editRequest(requestIn(head.block), this.hits, original);
    if (edited) head.block = withRequest(head.block, edited);
    if (edited?.body) {
      this.invite();
      conduit.replace(head.block, edited.body, this.isBodyShared);
    }
    stream.release(conduit);
  }

  private forwardResponse(original: Buffer | undefined): void {
    const { stream, conduit, head } = this;
    const old = responseIn(head.block);
    const response = suitToClient(
      stream.method,
      requestIn(stream.head.block).method,
      editResponse(old, this.hits, original) ?? old,
    );
    if (response.body) return this.answer(response);
    if (response !== old) head.block = withResponse(head.block, response);
    stream.release(conduit);
  }

  /** Sends a whole response in place of the server's. */
  private answer(response: EditedResponse): void {
    const { stream } = this;
    const body = stream.method === "HEAD" ? undefined : response.body;
    const isCall = response.status === 200 && isGrpc(response);
    const headers = isCall ? withoutHeaders(response.headers, ["content-length"]) : response.headers;
    // A call ends with a status: in its head if it has no messages, and otherwise after them.
    const needsStatus = isCall && (Boolean(body?.length) || valuesOf(headers, "grpc-status").length === 0);
    const kept = needsStatus ? withoutHeaders(headers, ["grpc-status", "grpc-message"]) : headers;
    stream.takeOver();
    const block = withResponse(this.head.block, { ...response, headers: kept });
    stream.response.replace(block, body, this.isBodyShared, needsStatus ? grpcOk : undefined);
    stream.release(stream.response);
  }
}
