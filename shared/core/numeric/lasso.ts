import { factorGram, innerProduct, pickGram, solveGram, solveLower, solveUpper } from './normal-equations.js';

/**
 * Minimises ½·xᵀGx − bᵀx + penalty·Σ|xᵢ|, where the sum runs over the coordinates from `free` on. The free ones are
 * eliminated once; the rest are found exactly by an active-set method, which nearly collinear columns do not slow.
 */
export class Lasso {
  readonly #factor: Float64Array;
  /** L⁻¹ times the free part of b, and of each penalised column of G. */
  readonly #freeTarget: Float64Array;
  readonly #crosses: Float64Array[];
  /** G and b of the penalised coordinates, with the free ones at their best. */
  readonly #gram: Float64Array;
  readonly #target: Float64Array;

  constructor(gram: Float64Array, target: Float64Array, free: number) {
    const size = target.length;
    const count = size - free;
    const factor = (this.#factor = factorGram(pickGram(gram, [...Array(free).keys()]), free));
    const freeTarget = (this.#freeTarget = solveLower(factor, target.slice(0, free)));
    const crosses = (this.#crosses = Array.from({ length: count }, (_, i) =>
      solveLower(factor, gram.slice((free + i) * size, (free + i) * size + free)),
    ));
    this.#target = target.slice(free).map((value, i) => value - innerProduct(crosses[i], freeTarget));
    this.#gram = new Float64Array(count * count);
    for (let i = 0; i < count; i++) {
      const row = (free + i) * size + free;
      for (let j = 0; j <= i; j++) {
        this.#gram[i * count + j] = this.#gram[j * count + i] = gram[row + j] - innerProduct(crosses[i], crosses[j]);
      }
      // Only rounding is left of a column that the free ones explain.
      if (!(this.#gram[i * count + i] > 1e-10 * gram[row + i])) this.#gram[i * count + i] = this.#target[i] = 0;
    }
  }

  /** The least penalty at which every penalised coordinate is zero. */
  get largestPenalty(): number {
    return this.#target.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
  }

  /** How much the sum of squares falls when these penalised coordinates, and no others, move without penalty. */
  gainOf(indices: readonly number[]): number {
    const factor = factorGram(pickGram(this.#gram, indices), indices.length);
    const target = Float64Array.from(indices, (index) => this.#target[index]);
    solveLower(factor, target);
    return innerProduct(target, target);
  }

  /** Moves `x`, the penalised coordinates alone, from a guess (zeros will do) to the solution. */
  solve(penalty: number, x: Float64Array): void {
    const count = x.length;
    const signs = x.map(Math.sign);
    const refused = new Set<number>();
    let entering = -1;
    for (let round = 0; round < 20 * count; round++) {
      const active = [...x.keys()].filter((index) => signs[index] !== 0);
      const goal = Float64Array.from(active, (index) => this.#target[index] - penalty * signs[index]);
      solveGram(factorGram(pickGram(this.#gram, active), active.length), goal);

      // Go towards the solution for these signs, as far as the first coordinate that would change its own.
      let share = 1;
      let leaving = -1;
      active.forEach((index, at) => {
        const reach = goal[at] * signs[index] > 0 ? Infinity : x[index] && x[index] / (x[index] - goal[at]);
        if (reach <= share) [share, leaving] = [reach, index];
      });
      active.forEach((index, at) => (x[index] += share * (goal[at] - x[index])));
      if (leaving >= 0) {
        x[leaving] = signs[leaving] = 0;
        if (leaving === entering && share === 0) refused.add(leaving);
        continue;
      }

      let pull = penalty * (1 + 1e-9);
      entering = -1;
      for (let i = 0; i < count; i++) {
        if (signs[i] !== 0 || refused.has(i)) continue;
        let slope = this.#target[i];
        for (const j of active) slope -= this.#gram[i * count + j] * x[j];
        if (Math.abs(slope) > Math.abs(pull)) [pull, entering] = [slope, i];
      }
      if (entering < 0) return;
      signs[entering] = Math.sign(pull);
    }
  }

  /** All the coordinates: the best free ones for these penalised ones, and then those. */
  complete(x: Float64Array): Float64Array {
    const free = this.#freeTarget.length;
    const all = new Float64Array(free + x.length);
    all.set(this.#freeTarget);
    all.set(x, free);
    this.#crosses.forEach((cross, i) => {
      for (let j = 0; x[i] !== 0 && j < free; j++) all[j] -= cross[j] * x[i];
    });
    solveUpper(this.#factor, all.subarray(0, free));
    return all;
  }
}
