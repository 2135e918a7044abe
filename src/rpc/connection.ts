// Unary gRPC over node:http2. A grpc-js channel hides whether a request was sent, and backs off from an agent that has
// come back.
import { connect as connectHttp2, constants, type ClientHttp2Session, type IncomingHttpHeaders } from "node:http2";
import { unescape } from "node:querystring";
import { connect as connectTls, type SecureContext, type TLSSocket } from "node:tls";
import { status as codes } from "@grpc/grpc-js";
import { joinAddress } from "./address.js";

/** All that it takes to connect to one agent. */
export interface Dial {
  host: string;
  port: number;
  /** Has the client certificate. */
  secureContext: SecureContext;
  /** The agent's last TLS session. Resuming it spares both ends the certificates. */
  session?: Buffer;
  onSession: (session: Buffer) => void;
}

/** The agent answered, and said no. */
export class StatusError extends Error {
  constructor(
    readonly code: codes,
    readonly details: string,
  ) {
    super(details);
  }
}

export class TimeoutError extends Error {
  constructor(ms: number) {
    super(`no answer within ${ms / 1000}s`);
  }
}

/** A byte that says whether a message is compressed, and four for its length. */
const prefixBytes = 5;
/** An agent is not trusted. A list of 200 faults with 8 KiB each is the longest honest answer. */
const maxResponseBytes = 2 * 1024 * 1024;

/** One connection to an agent. It never reconnects. */
export class Connection {
  /** Resolves once the agent has accepted our certificate. Until then nothing is sent. */
  readonly opened: Promise<void>;
  private readonly socket: TLSSocket;
  private session?: ClientHttp2Session;

  constructor(dial: Dial, timeoutMs: number, onClose: () => void) {
    const { host, port, secureContext, session, onSession } = dial;
    // The agent's key is a throw-away one, so there is nothing to verify it against.
    const socket = connectTls({ host, port, secureContext, session, rejectUnauthorized: false, ALPNProtocols: ["h2"] });
    this.socket = socket.setNoDelay().once("session", onSession);
    this.opened = new Promise((resolve, reject) => {
      const timer = setTimeout(() => socket.destroy(new TimeoutError(timeoutMs)), timeoutMs);
      socket.on("error", reject).on("close", () => {
        clearTimeout(timer);
        reject(Object.assign(new Error("the agent hung up"), { code: "ECONNRESET" }));
        this.close();
        onClose();
      });
      socket.once("secureConnect", () => {
        const authority = `https://${joinAddress(host, port)}`;
        this.session = connectHttp2(authority, { createConnection: () => socket, settings: { enablePush: false } });
        // In TLS 1.3 our half of the handshake ends before the agent has judged it. Its first frame is the verdict.
        this.session.on("error", reject).once("remoteSettings", () => {
          clearTimeout(timer);
          resolve();
        });
      });
    });
  }

  get isUsable(): boolean {
    return !this.socket.destroyed && !this.session?.closed && !this.session?.destroyed;
  }

  /** Only for one that has `opened`. Any failure but a `StatusError` leaves open whether the agent acted. */
  call(path: string, message: Buffer, timeoutMs: number): Promise<Buffer> {
    return new Promise((resolve, reject) => {
      const stream = (this.session as ClientHttp2Session).request({
        ":method": "POST",
        ":path": path,
        "content-type": "application/grpc",
        te: "trailers",
      });
      const fail = (error: Error): void => {
        clearTimeout(timer);
        reject(error);
        stream.close(constants.NGHTTP2_CANCEL);
      };
      const timer = setTimeout(() => fail(new TimeoutError(timeoutMs)), timeoutMs);
      const chunks: Buffer[] = [];
      let bytes = 0;
      // A refusal has its status in the headers, and an answer in the trailers.
      let status: IncomingHttpHeaders = {};
      const keep = (headers: IncomingHttpHeaders): void => void (status = headers);
      stream.on("response", keep).on("trailers", keep).on("error", fail);
      stream.on("data", (chunk: Buffer) => {
        if ((bytes += chunk.length) > maxResponseBytes) fail(new Error("the answer is too long"));
        else chunks.push(chunk);
      });
      stream.on("close", () => {
        clearTimeout(timer);
        const answer = answerOf(status, Buffer.concat(chunks));
        if (answer instanceof Error) reject(answer);
        else resolve(answer);
      });
      stream.end(framed(message));
    });
  }

  close(): void {
    this.session?.destroy();
    this.socket.destroy();
  }
}

function framed(message: Buffer): Buffer {
  const frame = Buffer.concat([Buffer.alloc(prefixBytes), message]);
  frame.writeUInt32BE(message.length, 1);
  return frame;
}

function answerOf(
  { "grpc-status": code, "grpc-message": text = "" }: IncomingHttpHeaders,
  body: Buffer,
): Buffer | Error {
  if (code === undefined) return new Error("the connection broke before the answer");
  if (code !== "0") return new StatusError(codeOf(code), unescape(String(text)));
  const isWhole = body.length >= prefixBytes && body[0] === 0 && body.readUInt32BE(1) === body.length - prefixBytes;
  return isWhole ? body.subarray(prefixBytes) : new Error("the answer is not one gRPC message");
}

/** gRPC asks that a code it does not define be taken for UNKNOWN. */
function codeOf(text: string | string[]): codes {
  return (
    Object.values(codes).find((code): code is codes => typeof code === "number" && String(code) === text) ??
    codes.UNKNOWN
  );
}
