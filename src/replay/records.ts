/** A packet on its way, or a wake-up: where its row starts in `Records.words`. */
export type RecordId = number;
export const NO_RECORD: RecordId = -1;

// A row is 32 bytes, so that a packet costs one cache line wherever it goes. Its first four words are two times.
const ROW_WORDS = 8;
const NEXT = 4;
const FLOW = 5;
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

/** The packets of a run, in rows that are used again, so that none is allocated. */
export class Records {
  // One row at first, for the reason that `PacketPool` gives.
  private words = new Int32Array(ROW_WORDS);
  private times = new Float64Array(this.words.buffer);
  private firstFree = NO_RECORD;
  private used = 0;

  /** `segment` counts a flow's packets from 0; `sentSeconds` is what a timestamp would carry. */
  take(flow: number, header: number, segment: number, seconds: number, sentSeconds: number): RecordId {
    let record = this.firstFree;
    if (record === NO_RECORD) record = this.addRow();
    else this.firstFree = this.words[record + NEXT];
    const { words, times } = this;
    words[record + HEADER] = header;
    words[record + SEGMENT] = segment;
    words[record + FLOW] = flow;
    times[(record >> 1) + 1] = sentSeconds;
    times[record >> 1] = seconds;
    return record;
  }

  release(record: RecordId): void {
    this.words[record + NEXT] = this.firstFree;
    this.firstFree = record;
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
    return this.words[record + FLOW];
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

  private addRow(): RecordId {
    if (this.used === this.words.length) {
      const larger = new Int32Array(this.used * 2);
      larger.set(this.words);
      this.words = larger;
      this.times = new Float64Array(larger.buffer);
    }
    return (this.used += ROW_WORDS) - ROW_WORDS;
  }
}
