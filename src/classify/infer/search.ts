/** How many of the sorted values are at most `limit`. */
export function countUpTo(sorted: ArrayLike<number>, limit: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The value of that rank among the first `count`, which it reorders (Hoare's selection). */
export function select(values: Float64Array, count: number, rank: number): number {
  for (let low = 0, high = count - 1; low < high;) {
    const pivot = values[rank];
    let left = low;
    let right = high;
    while (left <= right) {
      while (values[left] < pivot) left++;
      while (values[right] > pivot) right--;
      if (left > right) break;
      const held = values[left];
      values[left++] = values[right];
      values[right--] = held;
    }
    if (right < rank) low = left;
    if (rank < left) high = right;
  }
  return values[rank];
}

/** As `quantile`, in linear time, for the series of a whole capture. */
export function seriesQuantile(values: ArrayLike<number>, share: number): number {
  const { length } = values;
  return length === 0
    ? NaN
    : select(new Float64Array(values), length, Math.min(length - 1, Math.floor(share * length)));
}

/** The most values that lie within a share `width` of each other, in order. */
export function densestCluster(values: ArrayLike<number>, width: number): Float64Array {
  const sorted = Float64Array.from(values).sort();
  let best = sorted.subarray(0, 0);
  for (let low = 0, high = 0; high < sorted.length; high++) {
    while (low < high && sorted[low] * (1 + width) < sorted[high]) low++;
    if (high + 1 - low >= best.length) best = sorted.subarray(low, high + 1);
  }
  return best;
}
