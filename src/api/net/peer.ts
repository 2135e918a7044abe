// A peer as people write it: an address, a CIDR or a name, with or without a port.
import { isIP } from "node:net";
import { InputError } from "../errors.js";
import type { NetHost, NetPeer } from "./fault.js";
import { quoted } from "../quoted.js";

const forms = "write one like 10.0.0.7, 10.0.0.0/8, db.example.com:5432 or [fd00::7]:80";
/** A last label of digits alone is a mistyped address. */
const hostName = /^(?!(.*\.)?\d+\.?$)\w[\w-]{0,62}(\.\w[\w-]{0,62})*\.?$/;

/** Two ways of writing one peer give equal results. */
export function parsePeer(text: string): NetPeer | NetHost {
  const refusal = (why: string): InputError => new InputError(`${quoted(text)} ${why}`);
  const [, host = text, port] = /^\[(.*)\](?::(.*))?$/.exec(text) ?? /^([^:]*):([^:]*)$/.exec(text) ?? [];
  if (port !== undefined && !isNumberIn(port, 1, 65535)) throw refusal("has a port that is not from 1 to 65535");
  const atPort = port === undefined ? {} : { port: Number(port) };
  if (host.length <= 253 && hostName.test(host)) return { name: host.toLowerCase(), ...atPort };

  const [address = "", prefix, ...rest] = host.split("/");
  const family = address.includes("%") || rest.length > 0 ? 0 : isIP(address);
  if (family === 0) throw refusal(`is not an address, a CIDR or a name; ${forms}`);
  const bits = family === 4 ? 32 : 128;
  if (prefix !== undefined && !isNumberIn(prefix, 0, bits)) throw refusal(`has a prefix that is not from 0 to ${bits}`);
  const length = Number(prefix ?? bits);
  const network = family === 4 ? networkOf4(address, length) : networkOf6(address, length);
  if (/^::ffff:\w+:\w+$/.test(network)) throw refusal("is in no packet; write the IPv4 address by itself");
  return { cidr: `${network}/${length}`, ...atPort };
}

/** The short form that `parsePeer` reads back. */
export function formatPeer(peer: NetPeer | NetHost): string {
  const host = "name" in peer ? peer.name : peer.cidr.replace(peer.cidr.includes(":") ? "/128" : "/32", "");
  return withPort(host, peer.port);
}

export function withPort(host: string, port: number | undefined): string {
  if (port === undefined) return host;
  return host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;
}

function isNumberIn(text: string, min: number, max: number): boolean {
  return /^\d{1,5}$/.test(text) && Number(text) >= min && Number(text) <= max;
}

function networkOf4(address: string, length: number): string {
  return masked(address.split(".").map(Number), 8, length).join(".");
}

function networkOf6(address: string, length: number): string {
  const [head = [], tail = []] = shortest(address)
    .split("::")
    .map((half) => half.match(/\w+/g)?.map((group) => parseInt(group, 16)));
  const groups = [...head, ...Array<number>(8 - head.length - tail.length).fill(0), ...tail];
  const network = masked(groups, 16, length).map((group) => group.toString(16));
  return shortest(network.join(":"));
}

/** In hexadecimal throughout. */
function shortest(address: string): string {
  return new URL(`http://[${address}]`).hostname.slice(1, -1);
}

function masked(groups: number[], width: number, length: number): number[] {
  return groups.map((group, index) => {
    const hostBits = Math.min(Math.max((index + 1) * width - length, 0), width);
    return (group >> hostBits) << hostBits;
  });
}
