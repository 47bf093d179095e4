import type { Packet } from "./packet.js";

/** What every packet has fills one cache line. A UDP packet keeps its two words where TCP has its numbers. */
const COMMON_WORDS = 16;
const Common = {
  KIND: 2,
  WIRE_BYTES: 3,
  WAY: 4,
  INTERFACE_AND_ID: 5,
  SOURCE: 6,
  DESTINATION: 7,
  SOURCE_PORT: 8,
  DESTINATION_PORT: 9,
  PAYLOAD_BYTES: 10,
  SEQUENCE: 11,
  ACKNOWLEDGMENT: 12,
  WINDOW_AND_FLAGS: 13,
  TIMESTAMP: 14,
  ECHO: 15,
} as const;
/** The rest is touched only for a packet that has it. */
const RARE_WORDS = 20;
const Rare = {
  SOURCE: 2,
  DESTINATION: 5,
  MAX_SEGMENT: 8,
  WINDOW_SCALE: 9,
  SACK_COUNT: 10,
  SACK_EDGES: 11,
} as const;
/** Above the IP version, the traffic class and the protocol in the `KIND` word. */
const Flag = {
  IS_TCP: 1 << 20,
  OPTIONS_CUT: 1 << 21,
  HAS_TIMESTAMP: 1 << 22,
  HAS_RARE_OPTIONS: 1 << 23,
  HAS_DEPARTURE: 1 << 24,
} as const;

/** Packets as rows of words, which are compact and which threads can share. Each row starts with a time. */
export class PacketStore {
  private readonly words: Int32Array;
  private readonly times: Float64Array;
  private readonly rareStart: number;

  static bytesFor(packets: number): number {
    return packets * (COMMON_WORDS + RARE_WORDS) * Int32Array.BYTES_PER_ELEMENT;
  }

  constructor(buffer: ArrayBufferLike) {
    this.words = new Int32Array(buffer);
    this.times = new Float64Array(buffer);
    this.rareStart = (buffer.byteLength / PacketStore.bytesFor(1)) * COMMON_WORDS;
  }

  put(slot: number, packet: Packet): void {
    const { words } = this;
    const at = slot * COMMON_WORDS;
    let kind = (packet.ipVersion << 16) | (packet.trafficClass << 8) | packet.protocol;
    this.times[at >> 1] = packet.timeSeconds;
    words[at + Common.WIRE_BYTES] = packet.wireBytes;
    words[at + Common.WAY] = packet.linkWay;
    words[at + Common.INTERFACE_AND_ID] = (packet.interfaceId << 16) | packet.ipId;
    words[at + Common.PAYLOAD_BYTES] = packet.payloadBytes;
    this.putEnds(slot, packet);
    if (packet.isTcp) {
      kind |=
        Flag.IS_TCP |
        (packet.optionsCut ? Flag.OPTIONS_CUT : 0) |
        (packet.hasTimestamp ? Flag.HAS_TIMESTAMP : 0);
      words[at + Common.SEQUENCE] = packet.sequence;
      words[at + Common.ACKNOWLEDGMENT] = packet.acknowledgment;
      words[at + Common.WINDOW_AND_FLAGS] = (packet.window << 8) | packet.tcpFlags;
      words[at + Common.TIMESTAMP] = packet.timestampValue;
      words[at + Common.ECHO] = packet.timestampEcho;
      if (packet.sackCount > 0 || packet.maxSegmentBytes >= 0 || packet.windowScale >= 0)
        kind |= this.putRareOptions(slot, packet);
    } else {
      words[at + Common.SEQUENCE] = packet.udpFirstByte;
      words[at + Common.ACKNOWLEDGMENT] = packet.udpSecondWord;
    }
    if (!Number.isNaN(packet.departureSeconds)) {
      kind |= Flag.HAS_DEPARTURE;
      this.times[this.rareAt(slot) >> 1] = packet.departureSeconds;
    }
    words[at + Common.KIND] = kind;
  }

  /** Replaces only the addresses and ports. */
  putEnds(slot: number, packet: Packet): void {
    const { words } = this;
    const at = slot * COMMON_WORDS;
    words[at + Common.SOURCE] = packet.source3;
    words[at + Common.DESTINATION] = packet.destination3;
    words[at + Common.SOURCE_PORT] = packet.sourcePort;
    words[at + Common.DESTINATION_PORT] = packet.destinationPort;
    if (packet.ipVersion === 6) this.putIpv6(this.rareAt(slot), packet);
  }

  getAll(firstSlot: number, packets: Packet[]): void {
    for (let index = 0; index < packets.length; index++) this.get(firstSlot + index, packets[index]);
  }

  get(slot: number, packet: Packet): void {
    const { words } = this;
    const at = slot * COMMON_WORDS;
    const kind = words[at + Common.KIND];
    const ipVersion = (kind >> 16) & 0xf;
    if (ipVersion === 6) this.getIpv6(this.rareAt(slot), packet);
    else
      packet.source0 =
        packet.source1 =
        packet.source2 =
        packet.destination0 =
        packet.destination1 =
        packet.destination2 =
          0;
    packet.timeSeconds = this.times[at >> 1];
    packet.departureSeconds = kind & Flag.HAS_DEPARTURE ? this.times[this.rareAt(slot) >> 1] : NaN;
    packet.ipVersion = ipVersion;
    packet.trafficClass = (kind >> 8) & 0xff;
    packet.protocol = kind & 0xff;
    packet.wireBytes = words[at + Common.WIRE_BYTES];
    packet.linkWay = words[at + Common.WAY];
    packet.interfaceId = words[at + Common.INTERFACE_AND_ID] >>> 16;
    packet.ipId = words[at + Common.INTERFACE_AND_ID] & 0xffff;
    packet.source3 = words[at + Common.SOURCE];
    packet.destination3 = words[at + Common.DESTINATION];
    packet.sourcePort = words[at + Common.SOURCE_PORT];
    packet.destinationPort = words[at + Common.DESTINATION_PORT];
    packet.payloadBytes = words[at + Common.PAYLOAD_BYTES];
    if (kind & Flag.IS_TCP) return this.getTcp(slot, kind, packet);
    packet.isTcp = false;
    packet.udpFirstByte = words[at + Common.SEQUENCE];
    packet.udpSecondWord = words[at + Common.ACKNOWLEDGMENT];
  }

  private getTcp(slot: number, kind: number, packet: Packet): void {
    const { words } = this;
    const at = slot * COMMON_WORDS;
    packet.isTcp = true;
    packet.sequence = words[at + Common.SEQUENCE];
    packet.acknowledgment = words[at + Common.ACKNOWLEDGMENT];
    packet.window = words[at + Common.WINDOW_AND_FLAGS] >> 8;
    packet.tcpFlags = words[at + Common.WINDOW_AND_FLAGS] & 0xff;
    packet.optionsCut = (kind & Flag.OPTIONS_CUT) !== 0;
    packet.hasTimestamp = (kind & Flag.HAS_TIMESTAMP) !== 0;
    packet.timestampValue = words[at + Common.TIMESTAMP];
    packet.timestampEcho = words[at + Common.ECHO];
    packet.udpFirstByte = packet.maxSegmentBytes = packet.windowScale = -1;
    packet.udpSecondWord = packet.sackCount = 0;
    if (kind & Flag.HAS_RARE_OPTIONS) this.getRareOptions(this.rareAt(slot), packet);
  }

  private rareAt(slot: number): number {
    return this.rareStart + slot * RARE_WORDS;
  }

  private putIpv6(at: number, packet: Packet): void {
    const { words } = this;
    words[at + Rare.SOURCE] = packet.source0;
    words[at + Rare.SOURCE + 1] = packet.source1;
    words[at + Rare.SOURCE + 2] = packet.source2;
    words[at + Rare.DESTINATION] = packet.destination0;
    words[at + Rare.DESTINATION + 1] = packet.destination1;
    words[at + Rare.DESTINATION + 2] = packet.destination2;
  }

  private getIpv6(at: number, packet: Packet): void {
    const { words } = this;
    packet.source0 = words[at + Rare.SOURCE];
    packet.source1 = words[at + Rare.SOURCE + 1];
    packet.source2 = words[at + Rare.SOURCE + 2];
    packet.destination0 = words[at + Rare.DESTINATION];
    packet.destination1 = words[at + Rare.DESTINATION + 1];
    packet.destination2 = words[at + Rare.DESTINATION + 2];
  }

  /** Returns the flag that says they are there. */
  private putRareOptions(slot: number, packet: Packet): number {
    const { words } = this;
    const at = this.rareAt(slot);
    words[at + Rare.MAX_SEGMENT] = packet.maxSegmentBytes;
    words[at + Rare.WINDOW_SCALE] = packet.windowScale;
    words[at + Rare.SACK_COUNT] = packet.sackCount;
    for (let edge = 0; edge < 2 * packet.sackCount; edge++)
      words[at + Rare.SACK_EDGES + edge] = packet.sackEdges[edge];
    return Flag.HAS_RARE_OPTIONS;
  }

  private getRareOptions(at: number, packet: Packet): void {
    const { words } = this;
    packet.maxSegmentBytes = words[at + Rare.MAX_SEGMENT];
    packet.windowScale = words[at + Rare.WINDOW_SCALE];
    packet.sackCount = words[at + Rare.SACK_COUNT];
    for (let edge = 0; edge < 2 * packet.sackCount; edge++)
      packet.sackEdges[edge] = words[at + Rare.SACK_EDGES + edge];
  }
}
