// The redirect in nft's language. Nothing goes into it but numbers, and addresses that are checked here.
import { isIP } from "node:net";
import type { TcpSocket } from "../../kernel/connections.js";
import { loopbackDevice, type OwnAddresses, type Catchment } from "./catchment.js";

export const tableName = "pillion_http";
const table = `inet ${tableName}`;

/** On the proxy's own connections. Istio, Cilium and kube-proxy keep to other bits, as do the network faults. */
export const proxyMark = 0x00100000;

/** Istio's and Linkerd's proxies. They pass on the calls of ours, which would otherwise go round for ever. */
const meshUsers = "{ 1337, 2102 }";

/** Where nothing was tracked before, the kernel takes an old connection's next packet for a first one. */
const opening = "tcp flags & (syn | ack) == syn";

const families = [
  { version: 4, ip: "ip" },
  { version: 6, ip: "ip6" },
];

/**
 * A mesh's rules have priority -100, and the first rule to translate a connection has it. So a mesh checks and decrypts
 * an inbound call before we see it, and encrypts an outbound one after.
 */
const chains = [
  `add chain ${table} inbound { type nat hook prerouting priority -90; }`,
  `add chain ${table} outbound { type nat hook output priority -110; }`,
];

/**
 * Replaces all rules at once. NAT of open connections ends with the last NAT chain, or with the last rule that needs
 * connections tracked. So the chains are there even with no redirect, and the first rule reads `ct`.
 */
export function ruleset(catchments: Catchment[], own: OwnAddresses, rejected: TcpSocket[]): string {
  return [
    ...chains,
    `flush table ${table}`,
    `add rule ${table} outbound ct state new meta mark & ${proxyMark} != 0 return`,
    ...catchments.flatMap((catchment) => redirects(catchment, own)),
    ...rejections(rejected),
  ].join("\n");
}

function redirects(
  { port, proxyPort, direction, device, deviceIndex, servers }: Catchment,
  own: OwnAddresses,
): string[] {
  const rule = (chain: string, ...matches: string[]): string =>
    `add rule ${table} ${chain} ${matches.join(" ")} tcp dport ${port} ${opening} redirect to :${proxyPort}`;
  const on = (key: string): string => (deviceIndex ? `meta ${key} ${deviceIndex}` : "");
  if (device === loopbackDevice) return [rule("outbound", on("oif"))];
  return families.flatMap(({ version, ip }) => {
    const [here, there] = [setOf(own.on(device), version), servers && setOf(servers, version)];
    const named = there ? `${ip} daddr ${there}` : "";
    if (!here) return [];
    const leaving = `meta oiftype != loopback meta skuid != ${meshUsers} ${ip} saddr ${here}`;
    return [
      ...(direction === "outbound" ? [] : [rule("inbound", on("iif"), `${ip} daddr ${here}`)]),
      ...(direction === "inbound" || there === "" ? [] : [rule("outbound", on("oif"), named, leaving)]),
    ];
  });
}

/** Each of these connections is reset by its next packet, whichever way that goes. */
function rejections(sockets: TcpSocket[]): string[] {
  return families.flatMap(({ version, ip }) => {
    const tuples = sockets
      .filter(({ remote }) => isIP(remote.address) === version)
      .map(({ local, remote }) => `${remote.address} . ${remote.port} . ${local.port}`);
    if (tuples.length === 0) return [];
    const reset = `{ ${[...new Set(tuples)].join(", ")} } tcp flags & (syn | rst) == 0 reject with tcp reset`;
    return [
      `add chain ${table} old_in { type filter hook input priority 0; }`,
      `add chain ${table} old_out { type filter hook output priority 0; }`,
      `add rule ${table} old_in ${ip} saddr . tcp sport . tcp dport ${reset}`,
      `add rule ${table} old_out ${ip} daddr . tcp dport . tcp sport ${reset}`,
    ];
  });
}

/** Empty if none is of this version. */
function setOf(addresses: string[], version: number): string {
  const members = new Set(addresses.filter((address) => isIP(address) === version && !address.includes("%")));
  return members.size > 0 ? `{ ${[...members].join(", ")} }` : "";
}
