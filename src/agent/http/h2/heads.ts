// Between HTTP/2's fields and the heads that rules work on.
import type { Pair } from "../../../api/http/fault.js";
import { type RequestHead, type ResponseHead, valuesOf, withHeader } from "../wire/head.js";
import type { HeaderBlock } from "./hpack.js";

export function requestIn(block: HeaderBlock): RequestHead {
  const authority = valueOf(block, ":authority");
  let headers = headersIn(block);
  if (authority !== undefined) headers = withHeader(headers, ["host", authority]);
  // HTTP/2 may split this header into one field for each cookie.
  const cookies = valuesOf(headers, "cookie");
  if (cookies.length > 1) headers = withHeader(headers, ["cookie", cookies.join("; ")]);
  return { method: valueOf(block, ":method") ?? "", target: valueOf(block, ":path") ?? "", headers };
}

export function responseIn(block: HeaderBlock): ResponseHead {
  return { status: Number(valueOf(block, ":status")), headers: headersIn(block) };
}

export function withRequest(old: HeaderBlock, { method, target, headers }: RequestHead): HeaderBlock {
  const changed = new Map([
    [":method", [method]],
    [":path", [target]],
    [":authority", valuesOf(headers, "host").slice(0, 1)],
  ]);
  const pseudo = old.fields
    .filter(isPseudo)
    .flatMap(([name, value]) => (changed.get(name) ?? [value]).map((text): Pair => [name, text]));
  const hasAuthority = valueOf(old, ":authority") !== undefined;
  const rest = inLowerCase(headers).filter(([name]) => name !== "host" || !hasAuthority);
  return { ...old, fields: [...pseudo, ...rest] };
}

export function withResponse(old: Partial<HeaderBlock>, { status, headers }: ResponseHead): HeaderBlock {
  return { ...old, fields: [[":status", String(status)], ...inLowerCase(headers)] };
}

export function isGrpc({ headers }: RequestHead | ResponseHead): boolean {
  return valuesOf(headers, "content-type").some((type) => /^application\/grpc($|[+;])/.test(type));
}

function valueOf({ fields }: HeaderBlock, name: string): string | undefined {
  return fields.find(([other]) => other === name)?.[1];
}

function headersIn({ fields }: HeaderBlock): Pair[] {
  return fields.filter((field) => !isPseudo(field));
}

function isPseudo([name]: Pair): boolean {
  return name.startsWith(":");
}

function inLowerCase(headers: Pair[]): Pair[] {
  return headers.map(([name, value]) => [name.toLowerCase(), value]);
}
