/** Where a rising function reaches `target` between two bounds, by bisection; the nearer bound if it never does. */
export function solveRising(
  rising: (x: number) => number,
  target: number,
  low: number,
  high: number,
): number {
  if (rising(low) >= target) return low;
  for (let step = 0; step < 64; step++) {
    const middle = (low + high) / 2;
    if (rising(middle) < target) low = middle;
    else high = middle;
  }
  return high;
}
