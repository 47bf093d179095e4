/** The runs of segments that a receiver holds beyond a hole. */
export class OutOfOrder {
  /** The first segment of each run and the one after its last, in order. */
  readonly edges: number[] = [];

  /** Returns false for a segment that is held already. */
  add(segment: number): boolean {
    const { edges } = this;
    let after = edges.length;
    while (after > 0 && edges[after - 2] > segment) after -= 2;
    if (after > 0 && segment < edges[after - 1]) return false;
    const extendsRun = after > 0 && edges[after - 1] === segment;
    const precedesRun = after < edges.length && edges[after] === segment + 1;
    if (extendsRun && precedesRun) edges.splice(after - 1, 2);
    else if (extendsRun) edges[after - 1]++;
    else if (precedesRun) edges[after]--;
    else if (after === edges.length) edges.push(segment, segment + 1);
    else edges.splice(after, 0, segment, segment + 1);
    return true;
  }

  /** Gives up the run that starts at `segment`, if one does. Returns the next segment that is missing. */
  takeFrom(segment: number): number {
    if (this.edges[0] !== segment) return segment;
    this.edges.shift();
    return this.edges.shift() as number;
  }
}
