import { Kind, NO_TAG, type PacketStore, Row, rowAt, TAG_BITS } from "./packet-store.js";

/** A set is two entries. */
const SET_BITS = TAG_BITS - 1;
const enum Entry {
  SOURCE = 0,
  DESTINATION = 1,
  PORTS = 2,
  /** The tag plus one, so that 0 is an empty entry, above a byte for the protocol. */
  TAG = 3,
  WORDS = 4,
}

/**
 * Gives IPv4 packets with the same protocol, ends and direction the same small number, so that the sink's thread can
 * find their flow without a search. A packet that takes a tag over from other ends has its complement, `~tag`.
 */
export class Tagger {
  private readonly entries = new Int32Array(Entry.WORDS << TAG_BITS);
  /** Tags are given out in order, so that those of lasting flows lie close together. */
  private usedTags = 0;

  tag({ words }: PacketStore, start: number, end: number): void {
    const { entries } = this;
    for (let slot = start | 0; slot < end; slot++) {
      const row = rowAt(slot);
      const source = words[row + Row.SOURCE];
      const destination = words[row + Row.DESTINATION];
      const ports = words[row + Row.PORTS];
      const sum = Math.imul(source, 0x85ebca6b) + Math.imul(destination, 0xc2b2ae35) + ports;
      const set = (Math.imul(sum, 0x9e3779b1) >>> (32 - SET_BITS)) * 2 * Entry.WORDS;
      const isFirst = entries[set + Entry.PORTS] === ports && entries[set + Entry.SOURCE] === source;
      const at = isFirst ? set : set + Entry.WORDS;
      const tag = entries[at + Entry.TAG];
      const isHeld =
        (isFirst || (entries[at + Entry.PORTS] === ports && entries[at + Entry.SOURCE] === source)) &&
        entries[at + Entry.DESTINATION] === destination &&
        ((tag & 0xff) | Kind.IPV4_WITH_PORTS) === (words[row + Row.KIND] & Kind.OF_FLOW);
      words[row + Row.TAG] = isHeld && tag !== 0 ? (tag >> 8) - 1 : this.takeOver(words, row, set);
    }
  }

  private takeOver(words: Int32Array, row: number, set: number): number {
    const kind = words[row + Row.KIND] & Kind.OF_FLOW;
    if ((kind & ~0xff) !== Kind.IPV4_WITH_PORTS) return NO_TAG;
    const { entries } = this;
    // The newer entry stands first, and takes the older one's tag.
    const tag = entries[set + Entry.WORDS + Entry.TAG] >> 8 || ++this.usedTags;
    for (let at = set; at < set + Entry.WORDS; at++) entries[at + Entry.WORDS] = entries[at];
    entries[set + Entry.SOURCE] = words[row + Row.SOURCE];
    entries[set + Entry.DESTINATION] = words[row + Row.DESTINATION];
    entries[set + Entry.PORTS] = words[row + Row.PORTS];
    entries[set + Entry.TAG] = (tag << 8) | (kind & 0xff);
    return ~(tag - 1);
  }
}
