// The parts of an HTTP fault that go on the wire. What passes here cannot be read as the start of another part.
import { isIP, SocketAddress } from "node:net";
import { InputError } from "../errors.js";
import { wholeNumber } from "../fault-check.js";
import type { Pair } from "./fault.js";
import { isDnsSubdomain } from "../labels.js";
import { quoted } from "../quoted.js";

/** A fault is sent again, whole, at each renewal of its lease. */
export const maxBodyBytes = 256 * 1024;
/** For each list of headers or queries, and each path. Few servers take a longer head. */
const maxTextBytes = 16 * 1024;
const maxPairs = 100;
/** A match costs up to the pattern's length for each character of the path. */
const maxPatternLength = 512;
/** A merge recurses once for each level. */
const maxPatchDepth = 64;

const token = /^[\w!#$%&'*+.^`|~-]{1,256}$/;

/** Changing one would make the two ends disagree on where a message stops, or on the protocol. */
// prettier-ignore
const framingHeaders = [
  "connection", "content-length", "expect", "http2-settings", "keep-alive", "proxy-connection", "te", "trailer",
  "transfer-encoding", "upgrade",
];

export function checkMethod(method: string): string {
  if (!token.test(method)) throw new InputError(`${quoted(method)} is not a method; write one such as GET or POST`);
  if (method === method.toUpperCase()) return method;
  throw new InputError(`${quoted(method)} is not in capitals, and case counts; write ${method.toUpperCase()}`);
}

export function checkPathPattern(pattern: string): string {
  if (pattern.length > maxPatternLength) throw new InputError(`it may have ${maxPatternLength} characters at most`);
  if (!/^[/*]/.test(pattern)) throw new InputError(`${quoted(pattern)} can match nothing; begin it with / or *`);
  if (/\?.*=/.test(pattern)) {
    throw new InputError(`${quoted(pattern)} has a query, which is never matched; give the path alone`);
  }
  return checkCharacters(pattern, /[^!-~]|#/u);
}

export function checkNewPath(path: string): string {
  checkSize(path, maxTextBytes);
  if (!path.startsWith("/")) throw new InputError(`${quoted(path)} does not begin with a slash`);
  if (path.includes("?")) throw new InputError(`${quoted(path)} has a query; give that in queries`);
  return checkCharacters(path, /[^\w/.~!$&'()*+,;=:@%-]|%(?![\da-f]{2})/iu);
}

function checkCharacters(path: string, forbidden: RegExp): string {
  const [found] = forbidden.exec(path) ?? [];
  if (found === undefined) return path;
  const encoded = Buffer.from(found).toString("hex").toUpperCase().replace(/../g, "%$&");
  throw new InputError(`${quoted(path)} has ${quoted(found)}, which a path cannot; write ${encoded} in its place`);
}

/** Gives the form in which it is compared. */
export function checkHost(host: string): string {
  const family = host.includes("%") ? 0 : isIP(host);
  if (family) return new SocketAddress({ address: host, family: family === 4 ? "ipv4" : "ipv6" }).address;
  const name = host.toLowerCase().replace(/\.$/, "");
  if (isDnsSubdomain(name) && !/^[\d.]+$/.test(name)) return name;
  throw new InputError(`${quoted(host)} is not a host; write a name or an IP address, with no scheme, port or path`);
}

export function checkHeaderValue(value: string): string {
  checkSize(value, maxTextBytes);
  if (/[^\t -~]/.test(value)) throw new InputError(`${quoted(value)} may hold only printable ASCII, on one line`);
  if (value !== value.trim()) throw new InputError(`${quoted(value)} may not begin or end with a space`);
  return value;
}

function checkHeaderName(name: string): string {
  if (token.test(name)) return name;
  throw new InputError(`${quoted(name)} is not a header's name; write one such as X-Request-Id, with no colon`);
}

function checkChangeable(name: string): string {
  if (!framingHeaders.includes(checkHeaderName(name).toLowerCase())) return name;
  throw new InputError(`${name} frames the message or steers the connection, so the proxy sets it; leave it out`);
}

export function checkHeadersToMatch(headers: Pair[]): Pair[] {
  return checkPairs(headers).map(([name, value]) => [checkHeaderName(name).toLowerCase(), checkHeaderValue(value)]);
}

export function checkHeadersToSend(headers: Pair[]): Pair[] {
  return checkPairs(headers).map(([name, value]) => [checkChangeable(name), checkHeaderValue(value)]);
}

export function checkHeadersToRemove(names: readonly string[]): string[] {
  checkCount(names);
  return [...new Set(names.map((name) => checkChangeable(name).toLowerCase()))];
}

export function checkQueries(queries: Pair[]): Pair[] {
  if (queries.some(([name]) => name === "")) throw new InputError("a parameter has no name");
  return checkPairs(queries).map(([name, value]) => [checkText(name), checkText(value)]);
}

/** For text that will be percent-encoded, which half a surrogate pair cannot be. */
export function checkText(text: string): string {
  checkSize(text, maxTextBytes);
  if (/\p{Cs}/u.test(text)) throw new InputError(`${quoted(text)} is not valid Unicode`);
  return text;
}

function checkPairs(pairs: Pair[]): Pair[] {
  checkCount(pairs);
  checkSize(pairs.flat().join(""), maxTextBytes);
  return pairs;
}

function checkCount({ length }: readonly unknown[]): void {
  if (length > maxPairs) throw new InputError(`it has ${length} entries, and may have ${maxPairs} at most`);
}

function checkSize(content: string | Uint8Array, max: number): void {
  const size = Buffer.byteLength(content);
  if (size > max) throw new InputError(`it has ${size} bytes, and may have ${max / 1024} KiB at most`);
}

/** A 1xx status is never the final one, so a client would go on waiting. */
export const checkStatus = wholeNumber(200, 999);

export function checkStatuses(codes: readonly number[]): number[] {
  checkCount(codes);
  return codes.map((code) => checkStatus(code));
}

export function checkBody(body: Uint8Array): Buffer {
  checkSize(body, maxBodyBytes);
  return Buffer.from(body);
}

export function checkJson(text: string): string {
  checkSize(text, maxBodyBytes);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw new InputError(`${quoted(text)} is not JSON; write a merge patch such as {"stock": 0, "price": null}`);
  }
  if (isDeeperThan(maxPatchDepth, value)) throw new InputError(`it may be nested ${maxPatchDepth} deep at most`);
  return text;
}

function isDeeperThan(depth: number, value: unknown): boolean {
  if (typeof value !== "object" || value === null) return false;
  return depth === 0 || Object.values(value).some((part) => isDeeperThan(depth - 1, part));
}
