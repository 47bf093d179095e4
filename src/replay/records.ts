import { withRoom } from "../units/room.js";

/** A packet on its way, or a wake-up: where its row starts among the times of a `Records`. */
export type RecordId = number;
export const NO_RECORD: RecordId = -1;

// A row is 32 bytes: two times, and then four words.
export const ROW_TIMES = 4;
const SENT_TIME = 1;
const enum Word {
  HEADER = 4,
  FLOW = 5,
  LINK = 6,
  SEGMENT = 7,
}
/** Tells V8 that no index can overflow. */
export const INDEX_MASK = 0x1fffffff;
const TRAFFIC_CLASS_SHIFT = 16;
const FLAGS_SHIFT = 24;

export const MAX_FRAME_BYTES = 0xffff;

/** Packs what a packet's headers say into one word. `flags` are `TcpFlag` bits. */
export const packHeader = (frameBytes: number, trafficClass: number, flags: number): number =>
  frameBytes | (trafficClass << TRAFFIC_CLASS_SHIFT) | (flags << FLAGS_SHIFT);

export const frameBytesOf = (header: number): number => header & 0xffff;
export const trafficClassOf = (header: number): number => (header >> TRAFFIC_CLASS_SHIFT) & 0xff;
export const flagsOf = (header: number): number => header >>> FLAGS_SHIFT;

/** The header of a record that is no packet. */
export const NO_HEADER = 0;

/** Packets as rows, so that none is allocated. */
export class Records {
  // One row at first, since V8 throws away code that it compiled while these had never changed.
  times = new Float64Array(ROW_TIMES);
  private words = new Int32Array(this.times.buffer);

  /** `segment` counts a flow's packets from 0; `sentSeconds` is what a timestamp would carry. */
  fill(record: RecordId, flow: number, header: number, segment: number, sentSeconds: number): void {
    const { words } = this;
    const at = (record & INDEX_MASK) * 2;
    words[at + Word.HEADER] = header;
    words[at + Word.FLOW] = flow;
    words[at + Word.SEGMENT] = segment;
    this.times[(at >> 1) + SENT_TIME] = sentSeconds;
  }

  /** Words go in pairs, as doubles. That keeps their bits, as a flow or a segment in the upper half never makes a NaN. */
  copy(record: RecordId, { times: source }: Records, from: RecordId): void {
    const { times } = this;
    record &= INDEX_MASK;
    from &= INDEX_MASK;
    times[record] = source[from];
    times[record + 1] = source[from + 1];
    times[record + 2] = source[from + 2];
    times[record + 3] = source[from + 3];
  }

  /** When the record reaches its next stop. */
  seconds(record: RecordId): number {
    return this.times[record];
  }

  setSeconds(record: RecordId, seconds: number): void {
    this.times[record] = seconds;
  }

  sentSeconds(record: RecordId): number {
    return this.times[record + SENT_TIME];
  }

  /** An index into the workload's flows. */
  flow(record: RecordId): number {
    return this.words[(record << 1) | Word.FLOW];
  }

  segment(record: RecordId): number {
    return this.words[(record << 1) | Word.SEGMENT];
  }

  header(record: RecordId): number {
    return this.words[(record << 1) | Word.HEADER];
  }

  setHeader(record: RecordId, header: number): void {
    this.words[(record << 1) | Word.HEADER] = header;
  }

  /** In the pool, the next packet of a list. In a calendar, where a tap keeps the rest of the packet. */
  link(record: RecordId): number {
    return this.words[(record << 1) | Word.LINK];
  }

  setLink(record: RecordId, link: number): void {
    this.words[(record << 1) | Word.LINK] = link;
  }

  protected resize(times: number): void {
    this.times = withRoom(this.times, times);
    this.words = new Int32Array(this.times.buffer);
  }
}
