// HTTP/1 on one socket. The parser is the proxy's, since Node's refuses a method that it does not know.
import type { Socket } from "node:net";
import type { Pair } from "../api/http-fault.js";
import { dropBody } from "../agent/http/h1/bodies.js";
import { readHead } from "../agent/http/h1/heads.js";
import { Lane } from "../agent/http/h1/lane.js";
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
  const lane = new Lane(socket, socket);
  socket.on("drain", () => lane.wake());
  try {
    while (await exchange(lane, responder)) await lane.until(() => !lane.isBlocked);
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    lane.send(...bytesOf(responder.counted(unreadable(error)), "close"));
  } finally {
    lane.stop();
    // Closing with bytes unread would reset the connection, and the client might lose its answer.
    socket.resume().end();
  }
}

/** Says whether another may follow. */
async function exchange(lane: Lane, responder: Responder): Promise<boolean> {
  const request = await nextRequest(lane);
  if (!request) return false;
  const framing = request.framing();
  lane.drop(request.text.length);
  if (framing !== 0 && request.expectsContinue) lane.send(writeHead(statusLine("1.1", 100), []));
  if (!(await dropBody(lane, framing))) throw new Unreadable("malformed");
  const goesOn = keepsAlive(request) && !responder.isLeaving;
  const [head, body] = bytesOf(responder.answer(request), goesOn ? "keep-alive" : "close");
  lane.send(head, ...(request.method === "HEAD" ? [] : [body]));
  return goesOn;
}

async function nextRequest(lane: Lane): Promise<Request | undefined> {
  for (;;) {
    // Some clients send a line end after a body.
    while (lane.size > 0 && lineEnds.includes(lane.ahead.readUInt8())) lane.drop(1);
    if (lane.size > 0) return readHead(lane, requests, () => true);
    if (lane.hasEnded) return undefined;
    await lane.more();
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
