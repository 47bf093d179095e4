import { GROUP_PACKETS, IpProtocol, type Packet } from "../../pcap/packet.js";
import { type ConnectionIndex, joinPorts } from "./connection-index.js";

const { TCP } = IpProtocol;
const ENTRY_BITS = 15;
const SOURCE = 0;
const DESTINATION = 1;
const PORTS = 2;
/** The flow's id plus one, so that 0 is an empty entry. */
const FLOW = 3;
const WORDS = 4;

function entryOf(source: number, destination: number, ports: number): number {
  const hash = Math.imul(
    Math.imul(source, 0x85ebca6b) + Math.imul(destination, 0xc2b2ae35) + ports,
    0x9e3779b1,
  );
  return (hash >>> (32 - ENTRY_BITS)) * WORDS;
}

function portsOf(packet: Packet): number {
  return joinPorts(packet.sourcePort, packet.destinationPort);
}

/** A cache in front of the index for TCP over IPv4, whose whole key fits beside the answer. */
export class RecentFlows {
  private readonly words = new Int32Array(WORDS << ENTRY_BITS);
  private readonly entries = new Int32Array(GROUP_PACKETS);

  constructor(private readonly index: ConnectionIndex) {}

  /** As the index's `find`, for a group. Memory serves the loads of a short loop side by side. */
  findAll(packets: Packet[], ids: Int32Array): void {
    const { words, entries } = this;
    for (let at = 0; at < packets.length; at++) {
      const packet = packets[at];
      entries[at] = entryOf(packet.source3, packet.destination3, portsOf(packet));
    }
    for (let at = 0; at < packets.length; at++) ids[at] = words[entries[at] + FLOW];
    for (let at = 0; at < packets.length; at++) ids[at] = this.find(packets[at], entries[at]);
  }

  /** Call when the packet opens a connection, which may take the place of another. */
  forget({ source3, destination3, sourcePort, destinationPort }: Packet): void {
    this.words[entryOf(source3, destination3, joinPorts(sourcePort, destinationPort)) + FLOW] = 0;
    this.words[entryOf(destination3, source3, joinPorts(destinationPort, sourcePort)) + FLOW] = 0;
  }

  private find(packet: Packet, entry: number): number {
    const { words } = this;
    if (packet.ipVersion !== 4 || packet.protocol !== TCP || packet.sourcePort < 0)
      return this.index.find(packet);
    const isHeld =
      words[entry + SOURCE] === packet.source3 &&
      words[entry + DESTINATION] === packet.destination3 &&
      words[entry + PORTS] === portsOf(packet);
    if (!isHeld || words[entry + FLOW] === 0) this.fill(packet, entry);
    return words[entry + FLOW] - 1;
  }

  private fill(packet: Packet, entry: number): void {
    const { words } = this;
    words[entry + SOURCE] = packet.source3;
    words[entry + DESTINATION] = packet.destination3;
    words[entry + PORTS] = portsOf(packet);
    words[entry + FLOW] = this.index.find(packet) + 1;
  }
}
