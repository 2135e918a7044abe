import { maxPeers } from "../../../src/api/net/fault.js";
import { ping } from "./support/measure.js";
import { arrivalsAt, chance, delay, describeWithNetwork, forever, hitsOf, useNetwork } from "./support/network.js";

const of = (...cidrs) => ({ peers: cidrs.map((cidr) => ({ cidr })) });

/** Strangers of both families and many prefix lengths, some with ports. */
const crowd = Array.from({ length: maxPeers - 1 }, (_, n) => ({
  cidr: n % 2 ? `fd00:${n.toString(16)}::/${32 + (n % 97)}` : `172.${n >> 8}.${n & 255}.0/${24 + (n % 9)}`,
  port: n % 3 ? undefined : 1 + n,
}));

describeWithNetwork("which packets a network fault selects", () => {
  const network = useNetwork();

  it.each([
    { who: "everyone", side: {}, hit: ["v4", "v6", "otherPort", "eth1"] },
    { who: "no one", side: of(), hit: [] },
    { who: "an address", side: of("10.99.0.2/32"), hit: ["v4", "otherPort"] },
    { who: "a neighbouring address", side: of("10.99.0.3/32", "fd99::3/128"), hit: [] },
    { who: "an IPv6 address", side: of("fd99::2/128"), hit: ["v6"] },
    { who: "networks that overlap", side: of("10.99.0.0/23", "10.99.0.0/30"), hit: ["v4", "otherPort", "eth1"] },
    { who: "all of IPv6", side: of("::/0"), hit: ["v6"] },
    { who: "a port of a network", side: { peers: [{ cidr: "10.99.0.0/24", port: 7001 }] }, hit: ["otherPort"] },
    { who: "a port of an IPv6 network", side: { peers: [{ cidr: "fd99::/17", port: 7000 }] }, hit: ["v6"] },
    { who: "a device", side: { device: "eth1" }, hit: ["eth1"] },
    { who: "one among thousands", side: { peers: [...crowd, { cidr: "10.99.1.2/32" }] }, hit: ["eth1"] },
  ])("hits $who, both ways", async ({ side, hit }) => {
    const { agent, pod, peer } = network;
    await agent.apply("a", { outbound: side, inbound: side, partition: true });
    // Each way sends another power of two, so the total tells which ways were hit.
    const counts = { v4: 1, v6: 2, otherPort: 4, eth1: 8 };
    for (const [from, to, port] of [
      [pod, peer, { port: 7001 }],
      [peer, pod, { fromPort: 7001 }],
    ]) {
      await from.send(to.v4, counts.v4);
      await from.send(to.v6, counts.v6);
      await from.send(to.v4, counts.otherPort, port);
      await from.send(to.eth1.v4, counts.eth1);
    }
    const dropped = hit.reduce((sum, way) => sum + counts[way], 0);
    await hitsOf(agent, "a", 2 * dropped);
    for (const host of [pod, peer]) await arrivalsAt(host, 15 - dropped);
  });

  it("leaves the other side alone", async () => {
    const { agent, pod, peer } = network;
    await agent.apply("a", { inbound: {}, partition: true });
    await pod.send(peer.v4, 3);
    await arrivalsAt(peer, 3);
  });

  it("spares loopback, the control ports and neighbour discovery", async () => {
    const { agent, pod, peer } = network;
    await agent.spare([7001, 65533]);
    await agent.apply("a", { outbound: {}, inbound: {}, partition: true });
    await agent.spare([]);
    for (const host of [pod, peer]) await host.run("ip", "neighbour", "flush", "all");
    for (const address of ["127.0.0.1", "::1", pod.v4]) expect(await pod.echo(address, 100)).toBe(true);
    for (const address of [pod.v4, pod.v6]) expect(await peer.echo(address, 100, 7001)).toBe(true);
    expect(await agent.counts("a")).toEqual({ matched: 0, hits: 0 });
  });

  it("changes its peers with no gap, and keeps its counts and what it holds", async () => {
    const { agent, pod, peer } = network;
    const rule = (strangers) => ({ inbound: { peers: [...strangers, { cidr: `${peer.v4}/32` }] }, delay: forever });
    await agent.apply("a", rule([]));
    for (let round = 0; round < 10; round++) {
      await Promise.all([agent.apply("a", rule(crowd.slice(round, 50 * round))), peer.send(pod.v4, 20)]);
    }
    expect(await hitsOf(agent, "a", 200)).toBe(200);
    await agent.apply("a", { inbound: of(), delay: forever });
    await peer.send(pod.v4, 1);
    await arrivalsAt(pod, 1);
    await agent.recover("a");
    await arrivalsAt(pod, 201);
  });

  it.each([
    { device: "eth9", problem: "the pod has no device eth9" },
    { device: 'x"; flush ruleset', problem: "the pod has no device x" },
    { device: "lo", problem: "lo is loopback" },
  ])("refuses the device $device, and the old rule holds", async ({ device, problem }) => {
    const { agent, pod, peer, before } = network;
    const bad = { outbound: { device }, loss: chance(0) };
    await expect(agent.apply("a", bad)).rejects.toThrow(`InputError: device: ${problem}`);
    expect(await pod.state()).toBe(before);
    await agent.apply("a", { outbound: {}, delay: delay(20) });
    await expect(agent.apply("a", bad)).rejects.toThrow(problem);
    expect(Math.min(...(await ping(pod, peer.v4)))).toBeGreaterThanOrEqual(20);
  });

  describe("beside the pod's own rules", () => {
    const addChain = (settings) => network.pod.run("nft", `table inet own { chain own { ${settings}; }; }`);
    afterEach(async () => {
      await network.agent.recover("a");
      await network.pod.run("nft", "delete table inet own");
    });

    it("delays and duplicates a connection that is redirected, without breaking it", async () => {
      const { agent, pod, peer } = network;
      await addChain("type nat hook prerouting priority -100; tcp dport 80 redirect to :7000");
      await agent.apply("a", { outbound: {}, inbound: {}, delay: delay(2), duplicate: chance(100) });
      for (const address of [pod.v4, pod.v6]) expect(await peer.echo(address, 200_000, 80)).toBe(true);
    });

    it("delays TCP where a firewall drops the copies that would take its packets' place", async () => {
      const { agent, pod, peer } = network;
      await addChain("type filter hook output priority 0; meta l4proto tcp ct state untracked drop");
      await agent.apply("a", { outbound: {}, delay: delay(2) });
      expect(await pod.echo(peer.v4, 50_000)).toBe(true);
      expect((await agent.counts("a")).hits).toBeGreaterThan(3);
    });

    it("keeps the marks that others have set", async () => {
      const { agent, pod, peer } = network;
      await addChain("type filter hook output priority 0; udp dport 7000 meta mark set meta mark | 0x539");
      const last = "type filter hook postrouting priority 2000000; udp dport 7000 meta mark != 0x539 drop";
      await pod.run("nft", `table inet own { chain last { ${last}; }; }`);
      await agent.apply("a", { outbound: {}, duplicate: chance(100) });
      await pod.send(peer.v4, 5);
      await arrivalsAt(peer, 10);
    });
  });
});
