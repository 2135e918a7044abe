// The head of a message in any version of HTTP. Text has one character a byte, and names keep their case.
import type { Pair } from "../../../api/http/fault.js";

export interface RequestHead {
  method: string;
  /** As sent: a path with its query, or a whole URL. */
  target: string;
  /** HTTP/2's :authority is here as `host`. */
  headers: Pair[];
}

export interface ResponseHead {
  status: number;
  headers: Pair[];
}

/** `name` is in lower case. */
export function valuesOf(headers: Pair[], name: string): string[] {
  return headers.filter(([other]) => other.toLowerCase() === name).map(([, value]) => value);
}

/** `names` are in lower case. */
export function withoutHeaders(headers: Pair[], names: string[]): Pair[] {
  return headers.filter(([name]) => !names.includes(name.toLowerCase()));
}

/** The value takes the place of the first header of that name, and any others go. */
export function withHeader(headers: Pair[], [name, value]: Pair): Pair[] {
  const lower = name.toLowerCase();
  const index = headers.findIndex(([other]) => other.toLowerCase() === lower);
  const first = headers[index];
  return first ? withoutHeaders(headers, [lower]).toSpliced(index, 0, [first[0], value]) : [...headers, [name, value]];
}

/** `origin` is empty unless the target is a whole URL, and `query` lacks its question mark. */
export function splitTarget(target: string): { origin: string; path: string; query?: string } {
  const origin = target.startsWith("/") ? "" : (/^[a-z]+:\/\/[^/?]*/i.exec(target)?.[0] ?? "");
  const mark = target.indexOf("?");
  if (mark < 0) return { origin, path: target.slice(origin.length) || "/" };
  return { origin, path: target.slice(origin.length, mark) || "/", query: target.slice(mark + 1) };
}

export function allowsBody(status: number): boolean {
  return status >= 200 && status !== 204 && status !== 304;
}
