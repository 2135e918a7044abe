import { BlockList } from "node:net";
import { formatPeer, parsePeer } from "../../src/api/net/peer.js";
import { formatNetRate, parseNetRate } from "../../src/api/net/text.js";

it.each([
  ["10.0.0.7", { cidr: "10.0.0.7/32" }],
  ["10.1.2.3/15:22", { cidr: "10.0.0.0/15", port: 22 }],
  ["255.255.255.255/0", { cidr: "0.0.0.0/0" }],
  ["FD00:0:0:0:0:0:0:7", { cidr: "fd00::7/128" }],
  ["fd00::7/32", { cidr: "fd00::/32" }],
  ["[::/0]:443", { cidr: "::/0", port: 443 }],
  ["[64:ff9b::10.0.0.1]", { cidr: "64:ff9b::a00:1/128" }],
  ["DB.example.com.:5432", { name: "db.example.com.", port: 5432 }],
  ["3com", { name: "3com" }],
])("reads %s, and reads back what it writes", (text, peer) => {
  expect(parsePeer(text)).toEqual(peer);
  expect(parsePeer(formatPeer(peer))).toEqual(peer);
});

it.each([
  ...["", "10.0.0.256", "10.0.0", "010.0.0.1", "a b", "*.example.com", "http://db", "db/8", "fe80::1%eth0"],
  ...["10.0.0.0/", "10.0.0.0/8/8", "10.0.0.0/-1", "::/129", "db:", "db:0", "db:65536", ":80", "::ffff:10.0.0.1"],
  ...["-db", "db\n", "10.0.0.1 } accept", "a".repeat(64)],
])("refuses the peer %j", (text) => {
  expect(() => parsePeer(text)).toThrow(JSON.stringify(text));
});

it.each([
  { family: "ipv4", groups: 4, width: 8, join: (groups) => groups.join(".") },
  { family: "ipv6", groups: 8, width: 16, join: (groups) => groups.map((group) => group.toString(16)).join(":") },
])("keeps an $family address within its network, at every length", ({ family, groups, width, join }) => {
  for (let length = 0; length <= groups * width; length++) {
    const random = () => (Math.random() < 0.3 ? 0 : Math.floor(Math.random() * 2 ** width));
    const address = join(Array.from({ length: groups }, random));
    const { cidr } = parsePeer(`${address}/${length}`);
    const network = new BlockList();
    network.addSubnet(cidr.split("/")[0], length, family);
    expect([cidr, network.check(address, family)]).toEqual([parsePeer(cidr).cidr, true]);
  }
});

it.each([
  ["1bps", 1, "8bit"],
  ["100kbps", 100_000, "800kbit"],
  [" 10 Mbit ", 1_250_000, "10mbit"],
  ["1.5gbit", 187_500_000, "1500mbit"],
  ["2tbps", 2e12, "16tbit"],
])("reads the rate %j as tc does", (text, bytes, shown) => {
  expect([parseNetRate(text), formatNetRate(bytes)]).toEqual([bytes, shown]);
});
