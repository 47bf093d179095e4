import { joinPorts, NO_TAG, TAG_BITS } from "./packet-store.js";
import type { Packet } from "./packet.js";

/** A set is two entries. */
const SET_BITS = TAG_BITS - 1;
const enum Entry {
  SOURCE = 0,
  DESTINATION = 1,
  PORTS = 2,
  /** The tag, above a bit for an entry that is in use and a byte for the protocol. */
  TAG = 3,
  WORDS = 4,
}
const IN_USE = 0x100;
const TAG_SHIFT = 9;

/**
 * Gives IPv4 packets with the same protocol, ends and direction the same small number, so that the sink's thread can
 * find their flow without a search. A packet that takes a tag over from other ends has its complement, `~tag`.
 */
export class Tagger {
  private readonly entries = new Int32Array(Entry.WORDS << TAG_BITS);
  /** Tags are given out in order, so that those of lasting flows lie close together. */
  private usedTags = 0;

  tagOfPacket(packet: Packet): number {
    if (packet.ipVersion !== 4 || packet.sourcePort < 0) return NO_TAG;
    const ports = joinPorts(packet.sourcePort, packet.destinationPort);
    return this.tagOf(packet.source3, packet.destination3, ports, packet.protocol);
  }

  tagOf(source: number, destination: number, ports: number, protocol: number): number {
    const { entries } = this;
    const sum = Math.imul(source, 0x85ebca6b) + Math.imul(destination, 0xc2b2ae35) + ports;
    const set = (Math.imul(sum, 0x9e3779b1) >>> (32 - SET_BITS)) * 2 * Entry.WORDS;
    const at =
      entries[set + Entry.PORTS] === ports && entries[set + Entry.SOURCE] === source
        ? set
        : set + Entry.WORDS;
    const tag = entries[at + Entry.TAG];
    const difference =
      (entries[at + Entry.SOURCE] ^ source) |
      (entries[at + Entry.DESTINATION] ^ destination) |
      (entries[at + Entry.PORTS] ^ ports) |
      ((tag & (IN_USE | 0xff)) ^ IN_USE ^ protocol);
    return difference === 0 ? tag >> TAG_SHIFT : ~this.takeOver(set, source, destination, ports, protocol);
  }

  /** The newer entry stands first, and takes the older one's tag. */
  private takeOver(
    set: number,
    source: number,
    destination: number,
    ports: number,
    protocol: number,
  ): number {
    const { entries } = this;
    const older = entries[set + Entry.WORDS + Entry.TAG];
    const tag = older & IN_USE ? older >> TAG_SHIFT : this.usedTags++;
    for (let at = set; at < set + Entry.WORDS; at++) entries[at + Entry.WORDS] = entries[at];
    entries[set + Entry.SOURCE] = source;
    entries[set + Entry.DESTINATION] = destination;
    entries[set + Entry.PORTS] = ports;
    entries[set + Entry.TAG] = (tag << TAG_SHIFT) | IN_USE | protocol;
    return tag;
  }
}
