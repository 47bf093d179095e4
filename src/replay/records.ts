/** A packet on its way, or a wake-up: where its row starts in `Records.words`. */
export type RecordId = number;
export const NO_RECORD: RecordId = -1;

// A row is 32 bytes, so that a packet costs one cache line wherever it goes. Its first four words are two times.
const ROW_WORDS = 8;
const NEXT = 4;
/** The flow, counted from 1. */
const OWNER = 5;
const FREE = 0;
const SEGMENT = 6;
const HEADER = 7;
const TRAFFIC_CLASS_SHIFT = 16;
const FLAGS_SHIFT = 24;

export const MAX_FRAME_BYTES = 0xffff;

/** Packs what a packet's headers say into one word. `flags` are `TcpFlag` bits. */
export function packHeader(frameBytes: number, trafficClass: number, flags: number): number {
  return frameBytes | (trafficClass << TRAFFIC_CLASS_SHIFT) | (flags << FLAGS_SHIFT);
}

export const frameBytesOf = (header: number): number => header & 0xffff;
export const trafficClassOf = (header: number): number => (header >> TRAFFIC_CLASS_SHIFT) & 0xff;
export const flagsOf = (header: number): number => header >>> FLAGS_SHIFT;

/** The header of a record that is no packet. */
export const NO_HEADER = 0;

/**
 * The packets of a run, in rows that are used again, so that none is allocated. Rows are handed out round a ring that
 * is at most half full, which keeps the packets that a flow sends together next to each other in memory.
 */
export class Records {
  // One row at first, for the reason that `PacketPool` gives.
  private words = new Int32Array(ROW_WORDS);
  private times = new Float64Array(this.words.buffer);
  private cursor = 0;
  private takenWords = 0;

  /** `segment` counts a flow's packets from 0; `sentSeconds` is what a timestamp would carry. */
  take(flow: number, header: number, segment: number, seconds: number, sentSeconds: number): RecordId {
    if (2 * (this.takenWords += ROW_WORDS) > this.words.length) this.grow();
    const { words, times } = this;
    let record = this.cursor;
    do record = (record + ROW_WORDS) & (words.length - 1);
    while (words[record + OWNER] !== FREE);
    this.cursor = record;
    words[record + HEADER] = header;
    words[record + SEGMENT] = segment;
    words[record + OWNER] = flow + 1;
    times[(record >> 1) + 1] = sentSeconds;
    times[record >> 1] = seconds;
    return record;
  }

  release(record: RecordId): void {
    this.words[record + OWNER] = FREE;
    this.takenWords -= ROW_WORDS;
  }

  /** When the record reaches its next stop. */
  seconds(record: RecordId): number {
    return this.times[record >> 1];
  }

  setSeconds(record: RecordId, seconds: number): void {
    this.times[record >> 1] = seconds;
  }

  sentSeconds(record: RecordId): number {
    return this.times[(record >> 1) + 1];
  }

  /** Links the records of whichever list this one is in. */
  next(record: RecordId): RecordId {
    return this.words[record + NEXT];
  }

  setNext(record: RecordId, next: RecordId): void {
    this.words[record + NEXT] = next;
  }

  flow(record: RecordId): number {
    return this.words[record + OWNER] - 1;
  }

  segment(record: RecordId): number {
    return this.words[record + SEGMENT];
  }

  header(record: RecordId): number {
    return this.words[record + HEADER];
  }

  setHeader(record: RecordId, header: number): void {
    this.words[record + HEADER] = header;
  }

  private grow(): void {
    const larger = new Int32Array(this.words.length * 2);
    larger.set(this.words);
    this.words = larger;
    this.times = new Float64Array(larger.buffer);
  }
}
