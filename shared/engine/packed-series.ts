/** A young node's series as one array, in which it travels to where its ancestors' effects are known. */
import type { MarkedSeries } from '../core/models/review/reviewing.js';

/** The array begins with the series' start and length, and whether it has gaps and corrections. */
const HEAD = 4;

/** The last `length` periods. Regressors run on into the periods ahead. */
export function packSeries(
  { start, values, gaps, corrections, regressors }: MarkedSeries,
  length: number,
): Float64Array {
  const skipped = values.length - length;
  const planes = [values, gaps, corrections, ...regressors].flatMap((plane) =>
    plane ? [plane.subarray(skipped)] : [],
  );
  const packed = new Float64Array(planes.reduce((sum, plane) => sum + plane.length, HEAD));
  packed.set([start + skipped, length, Number(gaps !== undefined), Number(corrections !== undefined)]);
  planes.reduce((at, plane) => (packed.set(plane, at), at + plane.length), HEAD);
  return packed;
}

export function unpackSeries(packed: Float64Array, regressorCount: number): MarkedSeries {
  const [start, length, hasGaps, hasCorrections] = packed;
  let at = HEAD;
  const take = (count: number): Float64Array => packed.subarray(at, (at += count));
  const values = take(length);
  const gaps = hasGaps ? Uint8Array.from(take(length)) : undefined;
  const corrections = hasCorrections ? take(length) : undefined;
  const width = (packed.length - at) / regressorCount;
  return { start, values, gaps, corrections, regressors: Array.from({ length: regressorCount }, () => take(width)) };
}
