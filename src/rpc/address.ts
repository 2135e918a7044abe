import { InputError } from "../api/errors.js";
import { defaults } from "../api/names.js";

export const loopback = "127.0.0.1";

/** Reads `host:port`, `[v6]:port`, whose host loses its brackets, or `:port`, whose host is empty. */
export function parseAddress(
  address: string,
  examplePort: number = defaults.agentPort,
): { host: string; port: number } {
  const [, bracketed, host = bracketed, port] = /^(?:\[([\w.:%-]+)\]|([\w.-]*)):(\d{1,5})$/.exec(address) ?? [];
  if (host === undefined || Number(port) > 65535) {
    throw new InputError(`${JSON.stringify(address)} is not an address; write one like ${loopback}:${examplePort}`);
  }
  return { host, port: Number(port) };
}

export function joinAddress(ip: string, port: number): string {
  return ip.includes(":") ? `[${ip}]:${port}` : `${ip}:${port}`;
}
