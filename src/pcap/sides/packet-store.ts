import type { Packet } from "../packet.js";

const ENDS_WORDS = 10;
const ROW_WORDS = 33;
const Flag = { IS_TCP: 1, OPTIONS_CUT: 2, HAS_TIMESTAMP: 4 } as const;

/** Packets as rows of words, a quarter of their size as objects. Times and the interface are not kept. */
export class PacketStore {
  private readonly words: Int32Array;

  constructor(size: number) {
    this.words = new Int32Array(size * ROW_WORDS);
  }

  /** Replaces only the addresses and ports. */
  putEnds(slot: number, packet: Packet): void {
    const { words } = this;
    let at = slot * ROW_WORDS;
    words[at++] = packet.source0;
    words[at++] = packet.source1;
    words[at++] = packet.source2;
    words[at++] = packet.source3;
    words[at++] = packet.destination0;
    words[at++] = packet.destination1;
    words[at++] = packet.destination2;
    words[at++] = packet.destination3;
    words[at++] = packet.sourcePort;
    words[at] = packet.destinationPort;
  }

  put(slot: number, packet: Packet): void {
    const { words } = this;
    this.putEnds(slot, packet);
    let at = slot * ROW_WORDS + ENDS_WORDS;
    words[at++] = packet.wireBytes;
    words[at++] = (packet.ipVersion << 16) | (packet.trafficClass << 8) | packet.protocol;
    words[at++] = packet.ipId;
    words[at++] = packet.payloadBytes;
    words[at++] = packet.udpFirstByte;
    words[at++] = packet.udpSecondWord;
    words[at++] =
      (packet.isTcp ? Flag.IS_TCP : 0) |
      (packet.optionsCut ? Flag.OPTIONS_CUT : 0) |
      (packet.hasTimestamp ? Flag.HAS_TIMESTAMP : 0);
    words[at++] = (packet.window << 8) | packet.tcpFlags;
    words[at++] = packet.sequence;
    words[at++] = packet.acknowledgment;
    words[at++] = packet.maxSegmentBytes;
    words[at++] = packet.windowScale;
    words[at++] = packet.timestampValue;
    words[at++] = packet.timestampEcho;
    words[at++] = packet.sackCount;
    for (let edge = 0; edge < 2 * packet.sackCount; edge++) words[at++] = packet.sackEdges[edge];
  }

  get(slot: number, packet: Packet): void {
    const { words } = this;
    let at = slot * ROW_WORDS;
    packet.source0 = words[at++];
    packet.source1 = words[at++];
    packet.source2 = words[at++];
    packet.source3 = words[at++];
    packet.destination0 = words[at++];
    packet.destination1 = words[at++];
    packet.destination2 = words[at++];
    packet.destination3 = words[at++];
    packet.sourcePort = words[at++];
    packet.destinationPort = words[at++];
    packet.wireBytes = words[at++];
    packet.ipVersion = words[at] >> 16;
    packet.trafficClass = (words[at] >> 8) & 0xff;
    packet.protocol = words[at++] & 0xff;
    packet.ipId = words[at++];
    packet.payloadBytes = words[at++];
    packet.udpFirstByte = words[at++];
    packet.udpSecondWord = words[at++];
    packet.isTcp = (words[at] & Flag.IS_TCP) !== 0;
    packet.optionsCut = (words[at] & Flag.OPTIONS_CUT) !== 0;
    packet.hasTimestamp = (words[at++] & Flag.HAS_TIMESTAMP) !== 0;
    packet.window = words[at] >> 8;
    packet.tcpFlags = words[at++] & 0xff;
    packet.sequence = words[at++];
    packet.acknowledgment = words[at++];
    packet.maxSegmentBytes = words[at++];
    packet.windowScale = words[at++];
    packet.timestampValue = words[at++];
    packet.timestampEcho = words[at++];
    packet.sackCount = words[at++];
    for (let edge = 0; edge < 2 * packet.sackCount; edge++) packet.sackEdges[edge] = words[at++];
  }
}
