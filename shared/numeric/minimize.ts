/** Returns the value at `point` and writes the gradient there. A value that is not finite marks a forbidden point. */
export type Objective = (point: Float64Array, gradient: Float64Array) => number;

export interface MinimizeOptions {
  readonly maxIterations?: number;
  /** Stop when two iterations in a row each gain less than this, in the objective's own unit. */
  readonly tolerance?: number;
  /** The furthest that one step may move any coordinate. */
  readonly maxStep?: number;
  /** A guess at the diagonal of the inverse Hessian. A good one saves most of the iterations. */
  readonly inverseCurvature?: Float64Array;
}

const SUFFICIENT_DECREASE = 1e-4;
const MAX_BACKTRACKS = 25;

/**
 * BFGS with a backtracking line search. Moves `point` to the best place found and returns the value there.
 * Costs O(size²) an iteration and allocates nothing inside the loop.
 */
export function minimize(objective: Objective, point: Float64Array, options: MinimizeOptions = {}): number {
  const { maxIterations = 100, tolerance = 1e-8, maxStep = Infinity, inverseCurvature } = options;
  const size = point.length;
  const inverse = new Float64Array(size * size);
  const [gradient, trial, trialGradient, step, product] = Array.from({ length: 5 }, () => new Float64Array(size));
  for (let i = 0; i < size; i++) inverse[i * size + i] = inverseCurvature?.[i] ?? 1;

  let value = objective(point, gradient);
  let stalls = 0;
  for (let iteration = 0; iteration < maxIterations && stalls < 2 && Number.isFinite(value); iteration++) {
    multiply(inverse, gradient, step);
    let slope = 0;
    let longest = 0;
    for (let i = 0; i < size; i++) {
      slope -= step[i] * gradient[i];
      longest = Math.max(longest, Math.abs(step[i]));
    }
    if (!(slope < 0)) break;

    let length = Math.min(1, maxStep / longest);
    let trialValue = NaN;
    let accepted = false;
    for (let attempt = 0; attempt < MAX_BACKTRACKS && !accepted; attempt++) {
      for (let i = 0; i < size; i++) trial[i] = point[i] - length * step[i];
      trialValue = objective(trial, trialGradient);
      accepted = Number.isFinite(trialValue) && trialValue <= value + SUFFICIENT_DECREASE * length * slope;
      if (!accepted) {
        const parabola = (-slope * length) / (2 * (trialValue - value - slope * length));
        length *= parabola > 0.1 ? Math.min(parabola, 0.5) : 0.1;
      }
    }
    if (!accepted) break;

    for (let i = 0; i < size; i++) {
      step[i] = trial[i] - point[i];
      gradient[i] = trialGradient[i] - gradient[i];
    }
    updateInverse(inverse, step, gradient, product);
    point.set(trial);
    gradient.set(trialGradient);
    stalls = value - trialValue < tolerance ? stalls + 1 : 0;
    value = trialValue;
  }
  return value;
}

function multiply(matrix: Float64Array, vector: Float64Array, out: Float64Array): void {
  const size = vector.length;
  for (let i = 0; i < size; i++) {
    let sum = 0;
    for (let j = 0; j < size; j++) sum += matrix[i * size + j] * vector[j];
    out[i] = sum;
  }
}

/** H ← (I − ρsyᵀ) H (I − ρysᵀ) + ρssᵀ with ρ = 1/sᵀy; skipped where the curvature is not positive. */
function updateInverse(inverse: Float64Array, s: Float64Array, y: Float64Array, hy: Float64Array): void {
  const size = s.length;
  multiply(inverse, y, hy);
  let sy = 0;
  let yhy = 0;
  for (let i = 0; i < size; i++) {
    sy += s[i] * y[i];
    yhy += y[i] * hy[i];
  }
  if (!(sy > 1e-12 * yhy)) return;
  const weight = (1 + yhy / sy) / sy;
  for (let i = 0; i < size; i++) {
    const first = weight * s[i] - hy[i] / sy;
    const second = s[i] / sy;
    for (let j = 0; j < size; j++) inverse[i * size + j] += first * s[j] - second * hy[j];
  }
}
