import type { NetPeer } from "../../../api/net/fault.js";
import { bigEndian } from "../common/netlink.js";
import type { IpFamily, SetShape } from "./commands.js";

/** The peers of one prefix length, with ports or without: one lookup in a hash table, however many they are. */
export interface PeerSet extends SetShape {
  mask: Buffer;
  hasPorts: boolean;
  keys: Buffer[];
}

/** nft prints a key of two parts by their types, six bits each. */
const withPortType = (addressType: number): number => (addressType << 6) | 13;

/** Those of `peers` that are of `family`. Each set's name begins with `stem`. */
export function peerSets(peers: NetPeer[], family: IpFamily, stem: string): PeerSet[] {
  const sets = new Map<string, PeerSet>();
  for (const { cidr, port } of peers) {
    const [text = "", prefix] = cidr.split("/");
    const address = addressBytes(text);
    if (address.length !== family.addressBytes) continue;
    const hasPorts = port !== undefined;
    const key = hasPorts ? Buffer.concat([address, bigEndian(port, 2)], address.length + 4) : address;
    const name = `${stem}-${Number(prefix)}${hasPorts ? "-ports" : ""}`;
    const set = sets.get(name) ?? {
      name,
      keyType: hasPorts ? withPortType(family.addressType) : family.addressType,
      keyBytes: key.length,
      mask: maskOf(Number(prefix), address.length),
      hasPorts,
      keys: [],
    };
    set.keys.push(key);
    sets.set(name, set);
  }
  return [...sets.values()];
}

function maskOf(prefix: number, length: number): Buffer {
  return Buffer.from(Array.from({ length }, (_, index) => 0xff00 >> Math.min(Math.max(prefix - 8 * index, 0), 8)));
}

function addressBytes(text: string): Buffer {
  if (!text.includes(":")) return Buffer.from(text.split(".").map(Number));
  // A URL spells every group in hexadecimal, also where the text ends in an IPv4 address.
  const halves = new URL(`http://[${text}]`).hostname.slice(1, -1).split("::");
  const [head = "", tail = ""] = halves.map((half) =>
    half
      .split(":")
      .map((group) => group.padStart(4, "0"))
      .join(""),
  );
  return Buffer.from(head.padEnd(32 - tail.length, "0") + tail, "hex");
}
