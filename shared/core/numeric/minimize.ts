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

/** Idle scratch space by size: allocating it costs as much as several iterations of a small problem. */
const spare: (Float64Array[] | undefined)[] = [];
const LARGEST_KEPT = 64;

/**
 * BFGS with a backtracking line search. Moves `point` to the best place found and returns the value there.
 * Costs O(size²) an iteration and allocates nothing inside the loop.
 */
export function minimize(objective: Objective, point: Float64Array, options: MinimizeOptions = {}): number {
  const { maxIterations = 100, tolerance = 1e-8, maxStep = Infinity, inverseCurvature } = options;
  const size = point.length;
  const scratch = spare[size] ?? Array.from({ length: 7 }, (_, at) => new Float64Array(at ? size : size * size));
  // Taken out while in use, as an objective may itself minimize.
  spare[size] = undefined;
  const [inverse, gradient, trial, trialGradient, direction, step, product] = scratch;
  inverse.fill(0);
  trialGradient.fill(0);

  let value = objective(point, gradient.fill(0));
  for (let i = 0; i < size; i++) {
    inverse[i * size + i] = inverseCurvature?.[i] ?? 1;
    direction[i] = inverse[i * size + i] * gradient[i];
  }
  let stalls = 0;
  for (let iteration = 0; iteration < maxIterations && stalls < 2 && Number.isFinite(value); iteration++) {
    let slope = 0;
    let longest = 0;
    for (let i = 0; i < size; i++) {
      slope -= direction[i] * gradient[i];
      longest = Math.max(longest, Math.abs(direction[i]));
    }
    if (!(slope < 0)) break;

    let length = Math.min(1, maxStep / longest);
    let trialValue = NaN;
    let accepted = false;
    for (let attempt = 0; attempt < MAX_BACKTRACKS && !accepted; attempt++) {
      for (let i = 0; i < size; i++) trial[i] = point[i] - length * direction[i];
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
    updateInverse(inverse, step, gradient, product, trialGradient, direction);
    for (let i = 0; i < size; i++) {
      point[i] = trial[i];
      gradient[i] = trialGradient[i];
    }
    stalls = value - trialValue < tolerance ? stalls + 1 : 0;
    value = trialValue;
  }
  if (size <= LARGEST_KEPT) spare[size] = scratch;
  return value;
}

/**
 * H ← (I − ρsyᵀ) H (I − ρysᵀ) + ρssᵀ with ρ = 1/sᵀy, skipped where the curvature is not positive; then
 * `direction` ← H·`gradient`. H is symmetric, so only its lower triangle is kept, and each pass reads it once.
 */
function updateInverse(
  inverse: Float64Array,
  s: Float64Array,
  y: Float64Array,
  hy: Float64Array,
  gradient: Float64Array,
  direction: Float64Array,
): void {
  const size = s.length;
  for (let i = 0; i < size; i++) {
    const row = i * size;
    const yi = y[i];
    let sum = inverse[row + i] * yi;
    for (let j = 0; j < i; j++) {
      sum += inverse[row + j] * y[j];
      hy[j] += inverse[row + j] * yi;
    }
    hy[i] = sum;
  }
  let sy = 0;
  let yhy = 0;
  for (let i = 0; i < size; i++) {
    sy += s[i] * y[i];
    yhy += y[i] * hy[i];
  }
  const rho = sy > 1e-12 * yhy ? 1 / sy : 0;
  const weight = (1 + yhy * rho) * rho;
  for (let i = 0; i < size; i++) {
    const row = i * size;
    const first = weight * s[i] - hy[i] * rho;
    const second = s[i] * rho;
    const gi = gradient[i];
    let sum = (inverse[row + i] += first * s[i] - second * hy[i]) * gi;
    for (let j = 0; j < i; j++) {
      const entry = (inverse[row + j] += first * s[j] - second * hy[j]);
      sum += entry * gradient[j];
      direction[j] += entry * gi;
    }
    direction[i] = sum;
  }
}
