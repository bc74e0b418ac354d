import { LEAST_INDEX } from '../shrunken-season.js';

/** Taylor's Holt-Winters for several seasons, with a fixed drift: errors fade at the rate ρ instead of at once. */
export interface MultistepState {
  /** Whether the indices multiply. */
  readonly scaling: boolean;
  readonly alpha: number;
  readonly rho: number;
  /** One for each season. */
  readonly gammas: readonly number[];
  readonly drift: number;
  /** The coming period's level. */
  readonly level: number;
  /** The last period's departure from its level and seasons. */
  readonly deviation: number;
  /** Each season's indices, the coming period's first. */
  readonly cycles: readonly (readonly number[])[];
}

/** For each period: its level, its departure from that, and all its indices in one. */
export interface Track {
  readonly levels: Float64Array;
  readonly errors: Float64Array;
  readonly indices: Float64Array;
}

/** The state after `values`. */
export function filter(
  state: MultistepState,
  values: Float64Array,
  fitted: Float64Array,
  track?: Track,
): MultistepState {
  const { scaling, alpha, rho, gammas, drift } = state;
  const cycles = state.cycles.map((cycle) => cycle.slice());
  const positions = cycles.map(() => 0);
  let { level, deviation } = state;
  for (let t = 0; t < values.length; t++) {
    let index = scaling ? 1 : 0;
    for (let k = 0; k < cycles.length; k++) {
      index = scaling ? index * cycles[k][positions[k]] : index + cycles[k][positions[k]];
    }
    const expected = level + rho * deviation;
    fitted[t] = scaling ? expected * index : expected + index;
    deviation = (scaling ? values[t] / index : values[t] - index) - level;
    if (track) {
      track.levels[t] = level;
      track.errors[t] = deviation;
      track.indices[t] = index;
    }
    // As a share it is capped, so that a spike over a low level does not become part of the season.
    const change = !scaling ? deviation : level > 0 ? Math.max(-1, Math.min(1, deviation / level)) : 0;
    for (let k = 0; k < cycles.length; k++) {
      const cycle = cycles[k];
      const at = positions[k];
      const step = gammas[k] * change;
      cycle[at] = scaling ? Math.max(LEAST_INDEX, cycle[at] * (1 + step)) : cycle[at] + step;
      positions[k] = at + 1 === cycle.length ? 0 : at + 1;
    }
    level += drift + alpha * deviation;
  }
  const turned = cycles.map((cycle, k) => cycle.slice(positions[k]).concat(cycle.slice(0, positions[k])));
  return { scaling, alpha, rho, gammas, drift, level, deviation, cycles: turned };
}

export function project({ scaling, rho, drift, level, deviation, cycles }: MultistepState, mean: Float64Array): void {
  for (let step = 0; step < mean.length; step++) {
    mean[step] = level + drift * step + (deviation *= rho);
    for (const cycle of cycles) {
      const index = cycle[step % cycle.length];
      mean[step] = scaling ? mean[step] * index : mean[step] + index;
    }
  }
}

/** The error variance at each of `horizon` leads, as a multiple of the first. */
export function varianceGrowth({ alpha, rho, gammas, cycles }: MultistepState, horizon: number): number[] {
  const growth: number[] = [];
  const inIndices = cycles.map((cycle) => cycle.map(() => 0));
  // What one shock has become `step` periods later: in the deviation, in the level, and in the indices.
  for (let step = 0, inDeviation = 1, inLevel = 0, sum = 0; step < horizon; step++) {
    let effect = inDeviation + inLevel;
    for (const [k, cycle] of inIndices.entries()) {
      effect += cycle[step % cycle.length];
      cycle[step % cycle.length] += gammas[k] * inDeviation;
    }
    growth.push((sum += effect * effect));
    inLevel += alpha * inDeviation;
    inDeviation *= rho;
  }
  return growth;
}
