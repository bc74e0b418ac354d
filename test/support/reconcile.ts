import { inverse, Matrix } from 'ml-matrix';
import { Hierarchy } from '../../shared/core/hierarchy/hierarchy.js';
import { levelStructure } from '../../shared/core/hierarchy/levels.js';
import { Random } from '../../shared/core/numeric/random.js';
import { reconcileForecasts } from '../../shared/core/reconcile/reconcile.js';

export const matrixOf = (rows) => ({ width: rows[0].length, values: Float64Array.from(rows.flat()) });

export const rowsOf = ({ width, values }) =>
  Array.from({ length: values.length / width }, (_, row) => [...values.subarray(row * width, (row + 1) * width)]);

export const times = (length, make) => Array.from({ length }, (_, at) => make(at));

export const hierarchyOf = (levels, leaves) => new Hierarchy(levelStructure(levels), new Set(leaves));

/** Few values for each key, so that only children and nodes with the same leaves are common. */
export function randomHierarchy(random, levels) {
  const keys = levelStructure(levels).keyColumns;
  const leaves = times(2 + random.below(18), () => keys.map(() => random.below(3)).join('/'));
  return hierarchyOf(levels, leaves);
}

export function denseSumming({ nodeCount, leafCount, offsets, members }) {
  const s = Matrix.zeros(nodeCount, leafCount);
  for (let node = 0; node < nodeCount; node++) {
    for (const leaf of members.subarray(offsets[node], offsets[node + 1])) s.set(node, leaf, 1);
  }
  return s;
}

/** Positive leaves of unlike sizes with a common shock; each node's forecasts have an error of their own as well. */
export function randomBase(random, { summing, nodeLevels }, { periods = 30, horizon = 3 } = {}) {
  const s = denseSumming(summing);
  const sizes = times(summing.leafCount, () => 20 * Math.exp(random.normal()));
  const shocks = times(periods, () => random.normal());
  const noise = s.mmul(new Matrix(sizes.map((size) => shocks.map((shock) => 0.1 * size * (shock + random.normal())))));
  const levels = s.mmul(Matrix.columnVector(sizes)).to1DArray();
  return {
    summing,
    nodeLevels,
    mean: matrixOf(levels.map((level) => times(horizon, () => level * (1 + 0.1 * random.normal())))),
    sd: matrixOf(levels.map((level) => times(horizon, (ahead) => 0.15 * level * Math.sqrt(ahead + 1)))),
    residuals: matrixOf(
      noise.to2DArray().map((row, node) => row.map((e) => e + 0.05 * levels[node] * random.normal())),
    ),
    actuals: matrixOf(noise.to2DArray().map((row, node) => row.map((e) => levels[node] + e))),
    hasNegatives: false,
  };
}

export function randomCase(seed, levels, shape = {}) {
  const random = new Random(seed);
  const hierarchy = randomHierarchy(random, levels);
  return { random, hierarchy, base: randomBase(random, hierarchy, shape) };
}

/** Periods are named by their column. */
export function run(hierarchy, base, options = {}) {
  const names = { levels: hierarchy.structure.levels, nodeOf: (id) => hierarchy.ids.indexOf(id), columnOf: Number };
  const { summing, nodeLevels } = hierarchy;
  return reconcileForecasts(
    { summing, nodeLevels, hasNegatives: false, ...base },
    { reconcile: 'mint_shrink', intervals: [], ...options },
    names,
  );
}

/** The largest difference, as a share of the largest expected value. NaN if either holds one. */
export function relativeError(actual, expected) {
  if (actual.length !== expected.length) return NaN;
  const most = (values) => values.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
  return most(Array.from(actual, (value, at) => value - expected[at])) / (most(expected) || 1);
}

/** How far `values` are from the sums of their own leaves. */
export function incoherence(summing, values) {
  const rows = rowsOf({ width: values.length / summing.nodeCount, values });
  const sums = denseSumming(summing).mmul(new Matrix([...summing.leafNodes].map((node) => rows[node])));
  return relativeError(values, sums.to1DArray());
}

/** The covariance of each least-squares method, entry by entry as the papers give it. */
export function textbookCovariance(method, { summing, residuals }, { isCentered = true, lambda = undefined } = {}) {
  if (method === 'ols') return { w: Matrix.eye(summing.nodeCount) };
  if (method === 'wls_struct') return { w: Matrix.diag(denseSumming(summing).sum('row')) };
  const average = (values) => values.reduce((sum, value) => sum + value) / values.length;
  const raw = rowsOf(residuals);
  if (method === 'wls_var') return { w: Matrix.diag(raw.map((row) => average(row.map((e) => e * e)))) };
  const e = new Matrix(raw.map((row) => row.map((value) => value - (isCentered ? average(row) : 0))));
  const sample = e.mmul(e.transpose()).div(e.columns);
  if (method === 'mint_cov') return { w: sample };
  const z = e.to2DArray().map((row, i) => row.map((value) => value / Math.sqrt(sample.get(i, i))));
  let variances = 0;
  let squares = 0;
  for (let i = 0; i < z.length; i++) {
    for (let j = 0; j < i; j++) {
      const products = z[i].map((value, t) => value * z[j][t]);
      const r = average(products);
      variances += average(products.map((product) => (product - r) ** 2)) / (e.columns - 1);
      squares += r * r;
    }
  }
  lambda ??= Math.min(1, variances / squares);
  return { w: Matrix.mul(sample, 1 - lambda).add(Matrix.diag(sample.diag()).mul(lambda)), lambda };
}

/** S (SᵀW⁻¹S)⁻¹ SᵀW⁻¹ */
export function textbookProjection(summing, w) {
  const s = denseSumming(summing);
  const weighted = s.transpose().mmul(inverse(w));
  return s.mmul(inverse(weighted.mmul(s))).mmul(weighted);
}
