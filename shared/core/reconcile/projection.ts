import { weightedProduct } from '../numeric/conjugate-gradient.js';
import { multiply } from '../numeric/matrix-product.js';
import { addScaled, sparseProduct, transpose } from '../numeric/sparse-rows.js';
import { gapRegression, type GapRegression } from './gap-regression.js';
import type { GapSolver } from './gap-solver.js';
import { columnsOf } from './node-matrix.js';
import { sumLeaves, type Parts } from './parts.js';
import type { NodeMatrix } from './types.js';

const NOTHING = new Float64Array(0);

/** The base errors' covariance, up to a factor: D^½·(κI + Z·Zᵀ)·D^½, or the diagonal D alone. It is never formed. */
export interface Covariance {
  readonly variances: Float64Array;
  /** The variance given to nodes that have none. */
  readonly floor?: number;
  /** Z, nodes × periods, and κ. */
  readonly lowRank?: { readonly standard: NodeMatrix; readonly ridge: number; readonly isCentered: boolean };
}

export interface Constraints {
  readonly parts: Parts;
  readonly solverFor: (variances: Float64Array) => GapSolver;
}

/**
 * Generalised least squares onto the coherent forecasts, with the nodes in `fixed` held at given values. The gaps
 * between parents and parts are first explained by a mix of past residuals, which is taken off; what remains is shared
 * out by the diagonal variances, and the leaves are summed so that coherence is exact. Matrices are nodes × `width`, and are only read.
 */
export class Projection {
  readonly #parts: Parts;
  readonly #covariance: Covariance;
  readonly #fixed: readonly number[];
  /** Zero for the fixed nodes. */
  readonly #variances: Float64Array;
  readonly #solve: GapSolver;
  readonly #regression?: { readonly past: Float64Array; readonly mixFor: GapRegression };

  constructor({ parts, solverFor }: Constraints, covariance: Covariance, fixed: readonly number[] = []) {
    this.#parts = parts;
    this.#covariance = covariance;
    this.#fixed = fixed;
    this.#variances = fixed.length > 0 ? covariance.variances.slice() : covariance.variances;
    for (const node of fixed) this.#variances[node] = 0;
    this.#solve = solverFor(this.#variances);
    if (covariance.lowRank && parts.aggregates.length + fixed.length > 0) {
      const { standard, ridge } = covariance.lowRank;
      const past = this.#pastGaps(standard);
      const noise = { solve: this.#solveNoise.bind(this), dense: this.#denseNoise.bind(this) };
      this.#regression = { past, mixFor: gapRegression({ width: standard.width, values: past }, noise, ridge) };
    }
  }

  /**
   * `held` is fixed × `width`. For each fixed leaf, `released` (shaped like `held`) is on the side of its held value
   * to which the leaf would move if it were let go.
   */
  apply(
    base: Float64Array,
    width: number,
    held: Float64Array = NOTHING,
  ): { values: Float64Array; released: Float64Array } {
    const { mix, multipliers } = this.#regression?.mixFor(this.#gapsOf(base, width, held), width) ?? {};
    const values = this.#withoutMix(base, width, mix);
    const released = new Float64Array(held.length);
    this.#fixed.forEach((node, at) => {
      released.set(values.subarray(node * width, (node + 1) * width), at * width);
      values.set(held.subarray(at * width, (at + 1) * width), node * width);
    });
    // Off a tree, variances many orders apart cost digits. Sharing out what is left of the gaps wins them back,
    // and a pin shows any that are still missing.
    const passes = this.#parts.isTree ? 1 : this.#fixed.length > 0 ? 4 : 2;
    for (let pass = 0; pass < passes; pass++) this.#shareGaps(values, width, released);
    sumLeaves(this.#parts, values, width);
    // With κ = 0 the mix leaves no gaps to share, and only the regression knows how hard each leaf pulls.
    if (this.#covariance.lowRank?.ridge === 0 && held.length > 0) this.#release(multipliers!, width, held, released);
    return { values, released };
  }

  /**
   * Projects the errors of the past periods from `first` on, each as if the covariance had been estimated without
   * it. In-sample errors would flatter the method; leaving one period out of a ridge regression has a closed form.
   */
  applyLeavingOut(errors: Float64Array, width: number, first: number): Float64Array {
    if (!this.#regression) return this.apply(errors, width).values;
    const { past, mixFor } = this.#regression;
    const { standard, isCentered } = this.#covariance.lowRank!;
    const periods = standard.width;
    const { mix } = mixFor(this.#gapsOf(errors, width), width);
    const { mix: hat } = mixFor(columnsOf({ width: periods, values: past }, first, width), width);
    // Centring spreads a period over all the others, and that trace of it must go too.
    const trace = isCentered ? 1 / periods : 0;
    for (let column = 0; column < width; column++) {
      const own = (first + column) * width + column;
      const step = mix[own] / Math.max(1 - trace - hat[own], 1e-9);
      for (let at = column; at < mix.length; at += width) mix[at] += step * (hat[at] + trace);
      mix[own] = 0;
    }
    const values = this.#withoutMix(errors, width, mix);
    this.#shareGaps(values, width, NOTHING);
    return sumLeaves(this.#parts, values, width);
  }

  #release(multipliers: Float64Array, width: number, held: Float64Array, released: Float64Array): void {
    const c = this.#parts.constraints;
    const pulls = sparseProduct(transpose(c), multipliers, width);
    released.forEach((_, at) => {
      const node = this.#fixed[Math.floor(at / width)];
      const pull = multipliers[c.rowCount * width + at] - pulls[node * width + (at % width)];
      released[at] = held[at] + this.#covariance.variances[node] * pull;
    });
  }

  #withoutMix(base: Float64Array, width: number, mix: Float64Array | undefined): Float64Array {
    if (!mix) return base.slice();
    const { variances, lowRank } = this.#covariance;
    const values = multiply(lowRank!.standard.values, mix, lowRank!.standard.width, width);
    for (let node = 0, at = 0; node < variances.length; node++) {
      const sd = Math.sqrt(variances[node]);
      for (const end = at + width; at < end; at++) values[at] = base[at] - sd * values[at];
    }
    return values;
  }

  /** `#gapsOf` the residuals D^½·Z, without forming them. */
  #pastGaps({ width, values }: NodeMatrix): Float64Array {
    const c = this.#parts.constraints;
    const gaps = new Float64Array((c.rowCount + this.#fixed.length) * width);
    this.#fixed.forEach((node, at) => {
      addScaled(
        gaps,
        (c.rowCount + at) * width,
        values,
        node * width,
        width,
        Math.sqrt(this.#covariance.variances[node]),
      );
    });
    const scaled = c.values.slice();
    for (let at = 0; at < scaled.length; at++) scaled[at] *= Math.sqrt(this.#variances[c.columns[at]]);
    return sparseProduct({ ...c, values: scaled }, values, width, gaps);
  }

  /** C·y with the fixed nodes at their held values, then each fixed node's distance from that value. */
  #gapsOf(values: Float64Array, width: number, held: Float64Array = NOTHING): Float64Array {
    const c = this.#parts.constraints;
    const gaps = new Float64Array((c.rowCount + this.#fixed.length) * width);
    if (this.#fixed.length === 0) return sparseProduct(c, values, width, gaps);
    const moved = values.slice();
    this.#fixed.forEach((node, at) => {
      for (let column = 0; column < width; column++) {
        moved[node * width + column] = held[at * width + column];
        gaps[(c.rowCount + at) * width + column] = values[node * width + column] - moved[node * width + column];
      }
    });
    return sparseProduct(c, moved, width, gaps);
  }

  #solveNoise(sides: Float64Array, width: number): void {
    const rows = this.#parts.aggregates.length;
    this.#solve(sides.subarray(0, rows * width), width);
    this.#fixed.forEach((node, at) => {
      const start = (rows + at) * width;
      for (let column = 0; column < width; column++) sides[start + column] /= this.#covariance.variances[node];
    });
  }

  #denseNoise(): Float64Array {
    const rows = this.#parts.aggregates.length;
    const size = rows + this.#fixed.length;
    const identity = new Float64Array(size * size);
    for (let row = 0; row < rows; row++) identity[row * size + row] = 1;
    const noise = weightedProduct(transpose(this.#parts.constraints), this.#variances, identity, size);
    this.#fixed.forEach((node, at) => (noise[(rows + at) * (size + 1)] = this.#covariance.variances[node]));
    return noise;
  }

  /** The diagonal projection, y − D·Cᵀ·μ, in place. */
  #shareGaps(values: Float64Array, width: number, released: Float64Array): void {
    const { constraints } = this.#parts;
    const { offsets, columns, values: signs } = constraints;
    const { variances, floor = 0 } = this.#covariance;
    const multipliers = sparseProduct(constraints, values, width);
    this.#solve(multipliers, width);
    const slots = new Map(this.#fixed.map((node, at) => [node, at]));
    for (let row = 0; row < constraints.rowCount; row++) {
      for (let at = offsets[row]; at < offsets[row + 1]; at++) {
        const node = columns[at];
        const share = -signs[at] * variances[node];
        if (this.#variances[node] > floor) addScaled(values, node * width, multipliers, row * width, width, share);
        else if (slots.has(node)) addScaled(released, slots.get(node)! * width, multipliers, row * width, width, share);
        else {
          // A floored node moves only when nothing else can, so that a constant stays that constant to the last bit.
          for (let column = 0; column < width; column++) {
            const change = share * multipliers[row * width + column];
            if (change * change > floor) values[node * width + column] += change;
          }
        }
      }
    }
  }
}
