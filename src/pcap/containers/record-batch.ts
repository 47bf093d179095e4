/** The values are those of pcapng's `epb_flags`. */
export const Direction = { UNKNOWN: 0, IN: 1, OUT: 2 } as const;

export const BATCH_BYTES = 1 << 20;
const SMALLEST_RECORD_BYTES = 16;

/**
 * A stretch of a file and the places of the frames in it. Frames are ordered by these few numbers, and decoded only
 * once their turn has come.
 */
export class RecordBatch {
  readonly bytes: Buffer;
  readonly view: DataView;
  count = 0;
  /** The first record that has not been handed on. */
  next = 0;

  /** Whole nanoseconds since `Clock.baseSeconds`, which a double holds exactly for 104 days. */
  readonly times: Float64Array;
  readonly starts: Int32Array;
  readonly capturedBytes: Int32Array;
  readonly wireBytes: Int32Array;
  readonly interfaceIds: Uint16Array;
  readonly directions: Uint8Array;

  constructor(sizeBytes: number) {
    this.bytes = Buffer.allocUnsafeSlow(sizeBytes);
    this.view = new DataView(this.bytes.buffer);
    const records = Math.ceil(sizeBytes / SMALLEST_RECORD_BYTES);
    this.times = new Float64Array(records);
    this.starts = new Int32Array(records);
    this.capturedBytes = new Int32Array(records);
    this.wireBytes = new Int32Array(records);
    this.interfaceIds = new Uint16Array(records);
    this.directions = new Uint8Array(records);
  }

  add(
    time: number,
    start: number,
    capturedBytes: number,
    wireBytes: number,
    interfaceId: number,
    direction: number,
  ): void {
    const index = this.count++;
    this.times[index] = time;
    this.starts[index] = start;
    this.capturedBytes[index] = capturedBytes;
    this.wireBytes[index] = Math.max(wireBytes, capturedBytes);
    this.interfaceIds[index] = interfaceId;
    this.directions[index] = direction;
  }

  delayFrom(start: number, nanoseconds: number): void {
    for (let index = start; index < this.count; index++) this.times[index] += nanoseconds;
  }

  /** Records with equal times keep their order. */
  sortByTime(): void {
    const { times, count } = this;
    const order = Array.from({ length: count }, (_, index) => index).sort((a, b) => times[a] - times[b]);
    const before = new Float64Array(count);
    for (const column of [
      times,
      this.starts,
      this.capturedBytes,
      this.wireBytes,
      this.interfaceIds,
      this.directions,
    ]) {
      before.set(column.subarray(0, count));
      for (let index = 0; index < count; index++) column[index] = before[order[index]];
    }
  }
}

/** Batches are used again, since fresh memory costs a page fault every few packets. */
export class BatchPool {
  private readonly free: RecordBatch[] = [];

  take(sizeBytes: number): RecordBatch {
    return (sizeBytes === BATCH_BYTES && this.free.pop()) || new RecordBatch(sizeBytes);
  }

  give(batch: RecordBatch): void {
    batch.count = batch.next = 0;
    if (batch.bytes.length === BATCH_BYTES) this.free.push(batch);
  }
}
