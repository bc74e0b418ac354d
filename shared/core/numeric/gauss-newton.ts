import { factorGram, gramOf, innerProduct, solveGram } from './normal-equations.js';

/** Writes the residuals at `point`. A residual that is not finite marks a forbidden point. */
export type Residuals = (point: Float64Array, out: Float64Array) => void;

export interface SquaresOptions {
  /** The number of residuals. */
  readonly count: number;
  /** The first `bounded` coordinates stay within ±`bound`. */
  readonly bounded: number;
  readonly bound: number;
  /** Stop when a step gains less than this in the Gaussian log-likelihood, −count/2 · log Σr². */
  readonly tolerance: number;
}

const MAX_ITERATIONS = 200;
const MAX_ATTEMPTS = 12;
const DIFFERENCE_STEP = 1e-7;
/** A gain in log-likelihood below which the minimum is near, and JᵀJ alone would creep towards it. */
const NEAR = 0.5;
/** The share of the way to a bound that one step may go, since a bound is often a false minimum. */
const REACH = 0.8;

/**
 * Minimises a sum of squares by Levenberg-Marquardt steps, with BFGS corrections to JᵀJ near the minimum. Moves `point`,
 * whose coordinates should be of order 1, and returns the sum. An iteration evaluates `residuals` about size + 1 times.
 */
export function minimizeSquares(residuals: Residuals, point: Float64Array, options: SquaresOptions): number {
  const { count, tolerance } = options;
  const size = point.length;
  const take = allocator((size + 2) * count + 2 * size * size + 5 * size);
  const jacobian = Array.from(point, () => take(count));
  const [curvature, system] = [take(size * size), take(size * size)];
  const [gradient, change, step, trial, scratch] = [take(size), take(size), take(size), take(size), take(size)];
  let [current, next] = [take(count), take(count)];

  residuals(point, current);
  let sum = innerProduct(current, current);
  let damping = 1e-2;
  let gain = Infinity;
  for (let iteration = 0; size > 0 && iteration < MAX_ITERATIONS && gain > tolerance; iteration++) {
    for (let i = 0; i < size; i++) {
      const column = jacobian[i];
      const kept = point[i];
      const nudge = kept > 0 ? -DIFFERENCE_STEP : DIFFERENCE_STEP;
      point[i] += nudge;
      residuals(point, column);
      point[i] = kept;
      for (let t = 0, scale = 1 / nudge; t < count; t++) column[t] = (column[t] - current[t]) * scale;
      const slope = innerProduct(column, current);
      change[i] = slope - gradient[i];
      gradient[i] = slope;
    }
    if (gain > NEAR || !correct(curvature, step, change, scratch)) gramOf(jacobian, curvature);

    gain = 0;
    for (let attempt = 0; attempt < MAX_ATTEMPTS && !(gain > 0); attempt++) {
      boundedStep({ curvature, gradient, damping: (damping * sum) / 2, point, system, step }, options);
      for (let i = 0; i < size; i++) trial[i] = point[i] + step[i];
      residuals(trial, next);
      const trialSum = innerProduct(next, next);
      gain = (count / 2) * Math.log(sum / trialSum);
      if (gain > 0) {
        point.set(trial);
        [current, next, sum] = [next, current, trialSum];
        damping /= 8;
      } else if (gain > -tolerance / 100) break;
      else damping = Math.max(8 * damping, 0.1);
    }
  }
  return sum;
}

/** Cuts arrays from one buffer: allocating each alone would cost as much as a small problem's solution. */
function allocator(total: number): (length: number) => Float64Array {
  const buffer = new Float64Array(total);
  let used = 0;
  return (length) => buffer.subarray(used, (used += length));
}

interface StepWork {
  readonly curvature: Float64Array;
  readonly gradient: Float64Array;
  readonly damping: number;
  readonly point: Float64Array;
  readonly system: Float64Array;
  readonly step: Float64Array;
}

/** Solves (curvature + damping·I)·step = −gradient. A coordinate that would go too far is pinned, and the rest re-solved. */
function boundedStep(work: StepWork, { bounded, bound }: SquaresOptions): void {
  const { curvature, gradient, damping, point, system, step } = work;
  const size = point.length;
  const pins: [index: number, move: number][] = [];
  for (let done = false; !done;) {
    system.set(curvature);
    for (let i = 0; i < size; i++) {
      system[i * size + i] += damping;
      step[i] = -gradient[i];
    }
    for (const [index, move] of pins) {
      for (let j = 0; j < size; j++) {
        step[j] -= system[j * size + index] * move;
        system[j * size + index] = system[index * size + j] = 0;
      }
    }
    solveGram(factorGram(system, size), step);
    for (const [index, move] of pins) step[index] = move;

    done = true;
    for (let i = 0; i < bounded && done; i++) {
      const move = Math.min(Math.max(step[i], REACH * (-bound - point[i])), REACH * (bound - point[i]));
      done = !(Math.abs(move - step[i]) > 0);
      if (!done) pins.push([i, move]);
    }
  }
}

/** B ← B − Bs(Bs)ᵀ/sᵀBs + yyᵀ/sᵀy. Returns false, and changes nothing, where the curvature is not positive. */
function correct(curvature: Float64Array, s: Float64Array, y: Float64Array, bs: Float64Array): boolean {
  const size = s.length;
  bs.fill(0);
  for (let i = 0; i < size; i++) for (let j = 0; j < size; j++) bs[i] += curvature[i * size + j] * s[j];
  const sbs = innerProduct(s, bs);
  const sy = innerProduct(s, y);
  if (!(sbs > 0 && sy > 1e-3 * sbs)) return false;
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++) curvature[i * size + j] += (y[i] * y[j]) / sy - (bs[i] * bs[j]) / sbs;
  }
  return true;
}
