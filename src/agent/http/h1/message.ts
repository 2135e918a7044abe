// The heads of HTTP/1 messages, after RFC 9112. What two servers might read in two ways is not read at all.
import type { Pair } from "../../../api/http/fault.js";
import { allowsBody, type RequestHead, type ResponseHead } from "../wire/head.js";
import { reasonOf } from "../wire/status.js";
import type { UnreadableReason } from "../faults/tally.js";

/** There is no telling where the next message begins. */
export class Unreadable extends Error {
  constructor(readonly reason: UnreadableReason) {
    super(reason);
  }
}

/** A length, which is Infinity for a body that runs until the connection closes. */
export type Framing = number | "chunked";

export interface Grammar<Kind extends Head> {
  /** Whether a head may begin with these few characters. */
  mayBegin(text: string): boolean;
  startLine: RegExp;
  make(text: string, startLine: RegExpExecArray): Kind;
}

const framingHeader = /\n(content-length|transfer-encoding):([^\r]*)/gi;

/** It keeps the text as it came, and splits it only when asked. */
export class Head {
  private pairs?: Pair[];

  constructor(
    /** Up to and with the blank line. */
    readonly text: string,
    readonly version: string,
  ) {}

  get headers(): Pair[] {
    this.pairs ??= this.text.split("\r\n").slice(1, -2).map(splitHeader);
    return this.pairs;
  }

  /** What the headers say of the body's end. "other" is a transfer coding that has no end of its own. */
  protected declaredFraming(): Framing | "other" | undefined {
    let length: number | undefined;
    let codings: string | undefined;
    framingHeader.lastIndex = 0;
    for (let found; (found = framingHeader.exec(this.text));) {
      const value = found[2] ?? "";
      if (found[1]?.length === "transfer-encoding".length) codings = value;
      else if (!/^[ \t]*\d{1,15}[ \t]*$/.test(value)) throw new Unreadable("malformed");
      else if (length !== undefined && length !== Number(value)) throw new Unreadable("ambiguous");
      else length = Number(value);
    }
    if (codings === undefined) return length;
    if (length !== undefined) throw new Unreadable("ambiguous");
    if (this.version === "1.0") throw new Unreadable("malformed");
    return /(?:^|,)[ \t]*chunked[ \t]*$/i.test(codings) ? "chunked" : "other";
  }
}

export class Request extends Head implements RequestHead {
  constructor(
    text: string,
    version: string,
    readonly method: string,
    readonly target: string,
  ) {
    super(text, version);
  }

  get asksToUpgrade(): boolean {
    return /\nupgrade:/i.test(this.text);
  }

  get expectsContinue(): boolean {
    return this.version === "1.1" && /\nexpect:[ \t]*100-continue/i.test(this.text);
  }

  framing(): Framing {
    const framing = this.declaredFraming() ?? 0;
    if (framing === "other") throw new Unreadable("malformed");
    return framing;
  }

  /** The bytes of another request in this one's version. */
  rewrite({ method, target, headers }: RequestHead): Buffer {
    return writeHead(`${method} ${target} HTTP/${this.version}`, headers);
  }
}

export class Response extends Head implements ResponseHead {
  constructor(
    text: string,
    version: string,
    readonly status: number,
  ) {
    super(text, version);
  }

  get isInterim(): boolean {
    return this.status < 200 && this.status !== 101;
  }

  framing(method: string): Framing {
    if (method === "HEAD" || !allowsBody(this.status) || opensTunnel(method, this.status)) return 0;
    const framing = this.declaredFraming() ?? "other";
    return framing === "other" ? Infinity : framing;
  }

  /** The bytes of another response in this one's version. */
  rewrite({ status, headers }: ResponseHead): Buffer {
    const ownLine = this.text.slice(0, this.text.indexOf("\r"));
    return writeHead(status === this.status ? ownLine : statusLine(this.version, status), headers);
  }
}

export const requests: Grammar<Request> = {
  mayBegin: (text) => /^[\w!#$%&'*+.^`|~-]+(?: |$)/.test(text),
  startLine: /^([\w!#$%&'*+.^`|~-]+) ([!-~\x80-\xff]+) HTTP\/(1\.[01])\r\n/,
  make: (text, line) => new Request(text, line[3] ?? "", line[1] ?? "", line[2] ?? ""),
};

export const responses: Grammar<Response> = {
  mayBegin: (text) => "HTTP/1.".startsWith(text.slice(0, 7)),
  startLine: /^HTTP\/(1\.[01]) ([1-9]\d\d)(?: [\t -~\x80-\xff]*)?\r\n/,
  make: (text, line) => new Response(text, line[1] ?? "", Number(line[2])),
};

/** After such a response the connection no longer carries HTTP/1. */
export function opensTunnel(method: string, status: number): boolean {
  return status === 101 || (method === "CONNECT" && status >= 200 && status < 300);
}

export function statusLine(version: string, status: number): string {
  return `HTTP/${version} ${status} ${reasonOf(status)}`;
}

export function writeHead(startLine: string, headers: Pair[]): Buffer {
  const lines = headers.map(([name, value]) => `${name}: ${value}\r\n`);
  return Buffer.from(`${startLine}\r\n${lines.join("")}\r\n`, "latin1");
}

/** Not `trim`, which would take the last byte of a UTF-8 "à" for a space. */
function splitHeader(line: string): Pair {
  const colon = line.indexOf(":");
  return [line.slice(0, colon), /[^ \t](?:.*[^ \t])?/.exec(line.slice(colon + 1))?.[0] ?? ""];
}
