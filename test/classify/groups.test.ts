import { expect, test } from "vitest";
import { Tracker } from "../../src/classify/track/tracker.js";
import { TcpFlag } from "../../src/pcap/packet.js";
import { pcap, tcp, udp } from "../support/capture-builder.js";
import { CLIENT, read, SERVER } from "../pcap/support.js";

/** Three connections on the same ports, with UDP on those ports and TCP over IPv6 between their packets. */
const frames = [0, 1, 2].flatMap((round) => {
  const sequence = 1_000_000 * round;
  const specs = [
    { from: CLIENT, to: SERVER, tcpFlags: TcpFlag.SYN, sequence },
    { from: SERVER, to: CLIENT, tcpFlags: TcpFlag.SYN | TcpFlag.ACK, sequence, acknowledgment: sequence + 1 },
    { from: CLIENT, to: SERVER, sequence: sequence + 1, acknowledgment: sequence + 1, payloadBytes: 100 },
    { from: SERVER, to: CLIENT, sequence: sequence + 1, acknowledgment: sequence + 101 },
  ];
  return specs.flatMap((spec, step) => {
    const timeSeconds = 10 * round + 2 * step;
    return [
      tcp({ ...spec, timeSeconds }),
      udp({ from: spec.from, to: spec.to, timeSeconds, payloadBytes: 10 }),
      tcp({ from: `[2001:db8:${step}::1]:40000`, to: "[2001:db8::2]:80", timeSeconds }),
    ];
  });
});

test.each([1, 2, 5, 32])(
  "packets in groups of %i go to the flows that they go to one by one",
  async (size) => {
    const { packets } = await read(pcap(frames));
    const [expected, found] = [[], []];
    const single = new Tracker({ onFlowPacket: (_, id) => expected.push(id) });
    const grouped = new Tracker({ onFlowPacket: (_, id) => found.push(id) });
    for (const packet of packets) single.onPacket(packet);
    for (let start = 0; start < packets.length; start += size)
      grouped.onPackets(packets.slice(start, start + size));
    expect(single.flows.tcpConnections).toBe(7);
    expect(found).toEqual(expected);
  },
);
