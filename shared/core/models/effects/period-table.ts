/** Periods worked out beyond those asked for, since the next series or origin will want nearly the same. */
const MARGIN = 256;

/** Remembers a function of the period, which every series of a run shares. The arrays returned are only to be read. */
export function periodTable(valueAt: (period: number) => number): (start: number, length: number) => Float64Array {
  let first = 0;
  let values = new Float64Array(0);
  return (start, length) => {
    if (start < first || start + length > first + values.length) {
      const isNear =
        start < first + values.length && start + length > first && values.length < 8 * length + 16 * MARGIN;
      const end = Math.max(start + length + MARGIN, isNear ? first + values.length : -Infinity);
      first = Math.min(start - MARGIN, isNear ? first : Infinity);
      values = Float64Array.from({ length: end - first }, (_, at) => valueAt(first + at));
    }
    return values.subarray(start - first, start - first + length);
  };
}
