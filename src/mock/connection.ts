// HTTP/1 on one socket. The parser is the proxy's, since Node's refuses a method that it does not know.
import type { Socket } from "node:net";
import type { Pair } from "../api/http/fault.js";
import { dropBody } from "../agent/http/h1/bodies.js";
import { readHead } from "../agent/http/h1/heads.js";
import { Conduit } from "../agent/http/h1/conduit.js";
import { requests, statusLine, Unreadable, writeHead, type Request } from "../agent/http/h1/message.js";
import { allowsBody, valuesOf } from "../agent/http/wire/head.js";
import { refusal, type Answer } from "./answers.js";

export interface Responder {
  /** The request has arrived whole. */
  answer(request: Request): Answer;
  /** Takes note of an answer that the connection gives by itself. */
  counted(answer: Answer): Answer;
  /** Each answer is then the last on its connection. */
  readonly isLeaving: boolean;
}

const lineEnds = Buffer.from("\r\n");

/** Resolves when there is nothing more to answer, and the socket has been ended. */
export async function converse(socket: Socket, responder: Responder): Promise<void> {
  const conduit = new Conduit(socket, socket);
  socket.on("drain", () => conduit.wake());
  try {
    while (await exchange(conduit, responder)) await conduit.until(() => !conduit.isBlocked);
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    conduit.send(...bytesOf(responder.counted(unreadable(error)), "close"));
  } finally {
    conduit.stop();
    // Closing with bytes unread would reset the connection, and the client might lose its answer.
    socket.resume().end();
  }
}

/** Says whether another may follow. */
async function exchange(conduit: Conduit, responder: Responder): Promise<boolean> {
  const request = await nextRequest(conduit);
  if (!request) return false;
  const framing = request.framing();
  conduit.drop(request.text.length);
  if (framing !== 0 && request.expectsContinue) conduit.send(writeHead(statusLine("1.1", 100), []));
  if (!(await dropBody(conduit, framing))) throw new Unreadable("malformed");
  const goesOn = keepsAlive(request) && !responder.isLeaving;
  const [head, body] = bytesOf(responder.answer(request), goesOn ? "keep-alive" : "close");
  conduit.send(head, ...(request.method === "HEAD" ? [] : [body]));
  return goesOn;
}

async function nextRequest(conduit: Conduit): Promise<Request | undefined> {
  for (;;) {
    // Some clients send a line end after a body.
    while (conduit.size > 0 && lineEnds.includes(conduit.ahead.readUInt8())) conduit.drop(1);
    if (conduit.size > 0) return readHead(conduit, requests, () => true);
    if (conduit.hasEnded) return undefined;
    await conduit.more();
  }
}

function keepsAlive({ version, headers }: Request): boolean {
  const options = valuesOf(headers, "connection").join();
  return version === "1.0" ? /\bkeep-alive\b/i.test(options) : !/\bclose\b/i.test(options);
}

function bytesOf({ status, headers, body }: Answer, connection: string): [head: Buffer, body: Buffer] {
  const length: Pair[] = allowsBody(status) ? [["Content-Length", String(body.length)]] : [];
  const head = writeHead(statusLine("1.1", status), [
    ...Object.entries(headers),
    ...length,
    ["Connection", connection],
  ]);
  return [head, allowsBody(status) ? body : Buffer.alloc(0)];
}

function unreadable({ reason }: Unreadable): Answer {
  if (reason === "oversized") return refusal(431, "the request's head is too large");
  if (reason === "ambiguous") return refusal(400, "the request gives its length in two ways");
  return refusal(400, "this is not a whole request in plain HTTP/1");
}
