/** The value below which this share of `values` lies. It sorts them in place. NaN if there are none. */
export function quantileOf(values: Float64Array, share: number): number {
  if (values.length === 0) return NaN;
  return valueAt(values.sort(), share * (values.length - 1));
}

/** The value at an index that need not be whole, on the line between its neighbours. */
export function valueAt(values: ArrayLike<number>, place: number): number {
  const below = values[Math.floor(place)];
  return below + (place % 1) * (values[Math.ceil(place)] - below);
}

/** The median of the `width` values around each. Near either end, the window stays where it last fitted. */
export function runningMedian(values: Float64Array, width: number): Float64Array {
  const n = values.length;
  const window = values.slice(0, width).sort();
  const middle = window.length >> 1;
  const medians = new Float64Array(n).fill(window[middle]);
  for (let t = width; t < n; t++) {
    // The value that leaves makes a hole, which slides to where the new one belongs.
    let at = 0;
    while (window[at] < values[t - width]) at++;
    for (; at + 1 < width && window[at + 1] < values[t]; at++) window[at] = window[at + 1];
    for (; at > 0 && window[at - 1] > values[t]; at--) window[at] = window[at - 1];
    window[at] = values[t];
    medians[t - middle] = window[middle];
  }
  return n > width ? medians.fill(window[middle], n - middle) : medians;
}
