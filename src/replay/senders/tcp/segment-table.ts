const FIRST_ROWS = 16;

/** A row of numbers for each segment that is not yet acknowledged, in a ring that grows with the window. */
export class SegmentTable {
  cells: Float64Array;
  private rowMask = FIRST_ROWS - 1;

  constructor(private readonly columns: number) {
    this.cells = new Float64Array(FIRST_ROWS * columns);
  }

  /** Where the segment's row starts in `cells`. */
  row(segment: number): number {
    return (segment & this.rowMask) * this.columns;
  }

  /** Makes room for `segment` while keeping the rows from `first` on. */
  reserve(first: number, segment: number): void {
    if (segment - first > this.rowMask) this.grow();
  }

  // A row's place in a ring of twice the size is its old place in one half or the other.
  private grow(): void {
    const larger = new Float64Array(this.cells.length * 2);
    larger.set(this.cells);
    larger.set(this.cells, this.cells.length);
    this.cells = larger;
    this.rowMask = this.rowMask * 2 + 1;
  }
}
