import type { IncomingMessage, ServerResponse } from "node:http";
import { messageOf } from "../../api/errors.js";
import { Body } from "./body.js";
import { Refusal } from "./refusal.js";
import type { ServerReporter } from "./reporter.js";
import { formatReview, parseReview, type ReviewHandler, type Review, type Ruling } from "./review.js";
import { Turns } from "./turns.js";

/** The API server takes objects of 3 MiB, and an update's review holds two. controller-runtime has the same limit. */
const largestBody = 7 * 1024 * 1024;

/** Ten times an ordinary pod's review. Larger bodies are read a few at a time, so that together they fit in memory. */
const largeBody = 128 * 1024;
const largeBodiesAtOnce = 4;

/** What the exchanges of one server share. */
export class ServerState {
  readonly largeBodies = new Turns(largeBodiesAtOnce);
  draining = false;

  constructor(readonly report: ServerReporter) {}
}

export interface ReviewRoute {
  path: string;
  handler: ReviewHandler;
}

/**
 * One request to an admission route: the only place where admission speaks HTTP. Judging and answering each wait for a
 * turn of the event loop. Under load each stage then runs for many requests in a row, with its code in the processor's
 * caches, which raises the rate by half or more.
 */
export class Exchange {
  constructor(
    private readonly request: IncomingMessage,
    private readonly response: ServerResponse,
    private readonly state: ServerState,
  ) {}

  serve(route: ReviewRoute): void {
    const refusal = refusalOf(this.request);
    if (refusal) this.#refuse(refusal);
    else this.#read((body) => this.#review(route, body));
  }

  /** A plain callback: a stream iterator and its promises are too slow for every request. */
  #read(use: (body: string) => void): void {
    const { request } = this;
    const body = new Body();
    const take = (chunk: Buffer): void => {
      const wasLarge = body.size > largeBody;
      body.add(chunk);
      if (body.size > largestBody) {
        request.off("data", take).off("end", finish);
        this.#refuse(tooLarge());
      } else if (body.size > largeBody && !wasLarge) {
        this.#awaitTurn();
      }
    };
    const finish = (): void => void setImmediate(() => use(body.text()));
    request.on("data", take).on("end", finish);
  }

  #awaitTurn(): void {
    const { request, response } = this;
    request.pause();
    const leave = this.state.largeBodies.take(() => request.resume());
    // A response that is queued behind another on its connection never closes if the connection does.
    const end = (): void => {
      request.socket.off("close", end);
      leave();
    };
    response.once("close", end);
    request.socket.once("close", end);
  }

  /**
   * Answers at once, but ends only when the sender has: closing a socket with unread data resets it, and the sender
   * would lose the answer. The server's request timeout bounds the wait.
   */
  #refuse({ status, message }: Refusal): void {
    const { request, response } = this;
    this.state.report.refused(status, message);
    if (status === 405) response.setHeader("Allow", "POST");
    response.write(this.#head(status, "text/plain; charset=utf-8", `${message}\n`));
    if (request.readableEnded) response.end();
    else request.resume().on("end", () => response.end());
  }

  #review({ path, handler }: ReviewRoute, body: string): void {
    const started = performance.now();
    let review: Review;
    try {
      review = parseReview(body);
    } catch (error) {
      this.#refuse(error as Refusal);
      return;
    }
    const send = (ruling: Ruling): void => this.#answer(path, formatReview(review, ruling), started);
    // Nothing is ever refused for an error of ours.
    const admit = (error: unknown): void => {
      this.state.report.failed("admission", error);
      send({ allowed: true, warnings: [`admitted unchanged after an internal error: ${messageOf(error)}`] });
    };
    try {
      const ruling = handler(review.request);
      if (ruling instanceof Promise) ruling.then(send).catch(admit);
      else send(ruling);
    } catch (error) {
      admit(error);
    }
  }

  #answer(path: string, text: string, started: number): void {
    setImmediate(() => {
      this.response.end(this.#head(200, "application/json", text));
      this.state.report.answered(path, performance.now() - started);
    });
  }

  #head(status: number, type: string, body: string): string {
    const headers = ["Content-Type", type, "Content-Length", String(Buffer.byteLength(body))];
    if (this.state.draining) headers.push("Connection", "close");
    this.response.writeHead(status, headers);
    return body;
  }
}

function refusalOf({ method, headers }: IncomingMessage): Refusal | undefined {
  if (method !== "POST") return new Refusal(405, "send an AdmissionReview with POST");
  if (!/^application\/json\s*(;|$)/i.test(headers["content-type"] ?? "")) {
    return new Refusal(415, "send the header Content-Type: application/json");
  }
  return Number(headers["content-length"]) > largestBody ? tooLarge() : undefined;
}

function tooLarge(): Refusal {
  return new Refusal(413, `the body is larger than ${largestBody / 1024 / 1024} MiB`);
}
