import fc from "fast-check";
import { Memory } from "../../../src/agent/kernel/memory.js";
import { attribute, message } from "../../../src/agent/net/common/netlink.js";
import { Effects } from "../../../src/agent/net/packets/effects.js";
import { Held } from "../../../src/agent/net/packets/held.js";
import { Inbox, packetAttribute } from "../../../src/agent/net/packets/inbox.js";
import { messageType } from "../../../src/agent/net/packets/queues.js";
import { Shaper } from "../../../src/agent/net/packets/shaper.js";
import { ipv4, ipv6 } from "../../../src/agent/net/rules/commands.js";
import { peerSets } from "../../../src/agent/net/rules/peers.js";

const u32 = fc.integer({ min: 0, max: 2 ** 32 - 1 });

describe("reading a queued packet", () => {
  function parse(bytes, size = bytes.length) {
    const memory = Memory.of(1024);
    memory.bytes.set(bytes);
    const inbox = new Inbox(memory);
    inbox.parse(size);
    return inbox;
  }

  const packets = fc.record({ queue: fc.nat(65535), id: u32, mark: u32, cut: fc.nat(9), bytes: fc.uint8Array() });
  const encode = ({ queue, id, mark, cut, bytes }) =>
    message({ type: messageType.packet, resource: queue }, [
      attribute(packetAttribute.header, id),
      ...(mark ? [attribute(packetAttribute.mark, mark)] : []),
      attribute(99, "unknown"),
      ...(cut ? [attribute(packetAttribute.fullLength, bytes.length + cut)] : []),
      attribute(packetAttribute.payload, Buffer.from(bytes)),
    ]);

  it("finds its fields", () => {
    fc.assert(
      fc.property(packets, (packet) => {
        const { queue, id, mark, cut, bytes } = packet;
        const inbox = parse(encode(packet));
        expect(inbox).toMatchObject({ kind: "packet", queue, id, mark, length: bytes.length + cut });
        expect([...inbox.bytes]).toEqual([...bytes]);
      }),
    );
  });

  it("takes nothing from beyond a message that is cut at any byte, or damaged", () => {
    fc.assert(
      fc.property(packets, fc.nat(), fc.nat(255), (packet, place, value) => {
        const bytes = encode(packet);
        bytes[place % bytes.length] = value;
        for (let size = 0; size <= bytes.length; size++) {
          const inbox = parse(bytes, size);
          if (inbox.kind === "packet") expect(inbox.bytes.byteOffset + inbox.bytes.length).toBeLessThanOrEqual(size);
        }
      }),
    );
  });
});

describe("a peer's address", () => {
  const keyOf = (cidr, family) => peerSets([{ cidr }], family, "s")[0].keys[0].toString("hex");

  it("is read in every spelling of IPv6", () => {
    const groups = fc.array(fc.oneof(fc.constant(0), fc.nat(0xffff)), { minLength: 8, maxLength: 8 });
    fc.assert(
      fc.property(groups, (numbers) => {
        const long = numbers.map((number) => number.toString(16).padStart(4, "0"));
        const short = numbers.map((number) => number.toString(16)).join(":");
        for (const text of [long.join(":"), short, short.replace(/(^|:)0(:0)*(:|$)/, "::")]) {
          expect(keyOf(`${text}/128`, ipv6)).toBe(long.join(""));
        }
      }),
    );
    expect(keyOf("::ffff:10.0.0.1/128", ipv6)).toBe("00000000000000000000ffff0a000001");
  });

  it("has a mask of its prefix", () => {
    for (let prefix = 0; prefix <= 32; prefix++) {
      const [{ mask }] = peerSets([{ cidr: `0.0.0.0/${prefix}` }], ipv4, "s");
      expect(mask.readUInt32BE()).toBe(2 ** 32 - 2 ** (32 - prefix));
    }
  });
});

describe("held packets", () => {
  it("leave by their time and then their order, also after another queue's are taken", () => {
    fc.assert(
      fc.property(fc.array(fc.record({ due: fc.nat(5), queue: fc.nat(2) }), { size: "medium" }), (drafts) => {
        const packets = drafts.map((draft, serial) => ({ ...draft, serial, id: serial, length: 1 }));
        const held = new Held();
        for (const packet of packets) held.add(packet);
        expect(held.takeAll(0)).toEqual(packets.filter(({ queue }) => queue === 0));
        const due = packets.filter(({ queue, due }) => queue !== 0 && due <= 4).sort((a, b) => a.due - b.due);
        expect([...due, undefined].map(() => held.takeDue(4))).toEqual([...due, undefined]);
      }),
    );
  });

  it("fill up by their bytes, and make room as they leave", () => {
    const held = new Held();
    let count = 0;
    while (!held.isFull) held.add({ queue: 0, id: 0, due: 0, serial: count++, length: 2 ** 16 });
    expect(count).toBe(1024);
    held.takeDue(0);
    expect(held.isFull).toBe(false);
  });
});

describe("a shaper", () => {
  it.each([
    { what: "no bucket", shape: {}, times: [100, 200, 300, 400] },
    { what: "a bucket", shape: { buffer: 250 }, times: [0, 0, 50, 150] },
    { what: "a bucket smaller than a packet", shape: { buffer: 40 }, times: [60, 160, 260, 360] },
    { what: "a limit", shape: { buffer: 100, limit: 200 }, times: [0, 100, 200, undefined] },
    { what: "a peak", shape: { buffer: 300, peak: { bytesPerSecond: 1e4, buffer: 100 } }, times: [0, 10, 20, 100] },
  ])("spaces packets with $what", ({ shape, times }) => {
    const shaper = new Shaper({ bytesPerSecond: 1000, ...shape });
    expect(times.map(() => shaper.admit(0, 100))).toEqual(times);
  });

  it("never lets more pass in any period than the rate and the bucket allow", () => {
    const traffic = fc.array(fc.record({ pause: fc.nat(3000), length: fc.integer({ min: 20, max: 1500 }) }));
    fc.assert(
      fc.property(traffic, fc.integer({ min: 1500, max: 9000 }), (packets, buffer) => {
        const shaper = new Shaper({ bytesPerSecond: 1000, buffer });
        let now = 0;
        const left = packets.map(({ pause, length }) => ({ length, at: shaper.admit((now += pause), length) }));
        left.forEach((first, index) => {
          let bytes = 0;
          for (const { at, length } of left.slice(index)) {
            expect((bytes += length)).toBeLessThanOrEqual(buffer + at - first.at);
          }
        });
      }),
    );
  });
});

describe("a fault's draws", () => {
  const packet = { length: 100, bytes: Buffer.alloc(100, 0x45) };
  function fates(actions, count = 20_000) {
    const effects = new Effects(actions, 1);
    return Array.from({ length: count }, () => effects.fateOf(packet, 0));
  }

  it.each([0, 25, 75])("lose the stated share with a correlation of %d, in runs to match", (correlation) => {
    const lost = fates({ loss: { percent: 10, correlation } }).map((fate) => !fate);
    const total = lost.filter(Boolean).length;
    const again = lost.filter((isLost, index) => isLost && lost[index - 1]).length;
    expect(Math.abs(total / lost.length - 0.1)).toBeLessThan(0.015);
    expect(again / total).toBeCloseTo(0.1 + (0.9 * correlation) / 100, 1);
  });

  it("spread jitter evenly, and never below zero", () => {
    const waits = fates({ delay: { ms: 10, jitterMs: 20, correlation: 0 } }).map(({ due }) => due);
    expect(Math.min(...waits)).toBe(0);
    expect(Math.max(...waits)).toBeCloseTo(30, 1);
    expect(waits.filter((ms) => ms > 20).length / waits.length).toBeCloseTo(0.25, 1);
  });

  it("flip one bit behind the IP header", () => {
    for (const { corrupted } of fates({ corrupt: { percent: 100, correlation: 0 } }, 300)) {
      const flips = [...corrupted].map((byte) => (byte ^ 0x45).toString(2).replaceAll("0", ""));
      expect([flips.slice(0, 20).join(""), flips.join("")]).toEqual(["", "1"]);
    }
  });
});
