import { withRoom } from "../units/room.js";
import { NO_RECORD, type RecordId, Records, ROW_TIMES } from "./records.js";

/** Eight records. */
const CHUNK_BITS = 5;
const IN_CHUNK = (1 << CHUNK_BITS) - 1;
const NO_CHUNK = -1;
/** Of each list: its first record, and the one after its last. */
const FIRST = 0;
const END = 1;

/** Many first-in, first-out lists. Each is a chain of chunks, so that its records lie together. */
export class RecordLists extends Records {
  private readonly bounds: Int32Array;
  /** Links the chunks of a list, and the free ones. */
  private nextChunks = new Int32Array(0);
  private freeChunk = NO_CHUNK;
  private usedChunks = 0;

  constructor(lists: number) {
    super();
    this.bounds = new Int32Array(2 * lists).map((_, index) => (index % 2 === FIRST ? NO_RECORD : 0));
  }

  /** `NO_RECORD` for an empty list. */
  first(list: number): RecordId {
    return this.bounds[(list << 1) | FIRST];
  }

  /** `NO_RECORD` after the last. */
  after(list: number, record: RecordId): RecordId {
    const next = record + ROW_TIMES;
    if (next === this.bounds[(list << 1) | END]) return NO_RECORD;
    return (next & IN_CHUNK) !== 0 ? next : this.nextChunks[record >> CHUNK_BITS] << CHUNK_BITS;
  }

  /** Returns a new last record, for the caller to fill. */
  append(list: number): RecordId {
    let record = this.bounds[(list << 1) | END];
    if ((record & IN_CHUNK) === 0) record = this.extend(list);
    this.bounds[(list << 1) | END] = record + ROW_TIMES;
    return record;
  }

  /** Gives `list` the records of `source` in place of its own, and leaves `source` empty. */
  replace(list: number, source: number): void {
    const { bounds } = this;
    const first = bounds[(list << 1) | FIRST];
    if (first !== NO_RECORD) this.free(first >> CHUNK_BITS, (bounds[(list << 1) | END] - 1) >> CHUNK_BITS);
    bounds[(list << 1) | FIRST] = bounds[(source << 1) | FIRST];
    bounds[(list << 1) | END] = bounds[(source << 1) | END];
    bounds[(source << 1) | FIRST] = NO_RECORD;
    bounds[(source << 1) | END] = 0;
  }

  private free(firstChunk: number, lastChunk: number): void {
    this.nextChunks[lastChunk] = this.freeChunk;
    this.freeChunk = firstChunk;
  }

  private extend(list: number): RecordId {
    let chunk = this.freeChunk;
    if (chunk !== NO_CHUNK) this.freeChunk = this.nextChunks[chunk];
    else if ((chunk = this.usedChunks++) === this.nextChunks.length) this.grow();
    const end = this.bounds[(list << 1) | END];
    if (end === 0) this.bounds[(list << 1) | FIRST] = chunk << CHUNK_BITS;
    else this.nextChunks[(end - 1) >> CHUNK_BITS] = chunk;
    return chunk << CHUNK_BITS;
  }

  private grow(): void {
    this.nextChunks = withRoom(this.nextChunks, this.usedChunks);
    this.resize(this.nextChunks.length << CHUNK_BITS);
  }
}
