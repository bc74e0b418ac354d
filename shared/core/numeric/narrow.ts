/** The values in half the bytes if that loses nothing, as with counts; otherwise the array itself. */
export function narrowed(values: Float64Array): Float32Array | Float64Array {
  for (let at = 0; at < values.length; at++) {
    if (Math.fround(values[at]) !== values[at] && !Number.isNaN(values[at])) return values;
  }
  return new Float32Array(values);
}
