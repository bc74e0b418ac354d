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

/** Runs the recursion over one series, any number of times, and keeps its course. */
export class Track {
  /** For each period and the one after the last: the level. */
  readonly levels: Float64Array;
  /** For each period: the departure from its level, and all its indices in one. */
  readonly deviations: Float64Array;
  readonly indices: Float64Array;
  /** Every season's indices, one cycle after another, as they are after the last period. */
  readonly cycles: Float64Array;
  readonly #values: Float64Array;
  /** Where each cycle begins, and where the last one ends. */
  readonly #starts = [0];

  constructor(values: Float64Array, { cycles }: Pick<MultistepState, 'cycles'>) {
    this.#values = values;
    for (const cycle of cycles) this.#starts.push(this.#starts[this.#starts.length - 1] + cycle.length);
    this.cycles = new Float64Array(this.#starts[cycles.length]);
    this.levels = new Float64Array(values.length + 1);
    this.deviations = new Float64Array(values.length);
    this.indices = new Float64Array(values.length);
  }

  /** The course does not depend on ρ. */
  run(state: MultistepState): void {
    const { scaling, alpha, gammas, drift } = state;
    const { levels, deviations, indices, cycles } = this;
    const values = this.#values;
    const starts = this.#starts;
    const count = gammas.length;
    const places = starts.slice();
    for (let k = 0; k < count; k++) cycles.set(state.cycles[k], starts[k]);
    let level = (levels[0] = state.level);
    for (let t = 0; t < values.length; t++) {
      let index = scaling ? 1 : 0;
      for (let k = 0; k < count; k++) index = scaling ? index * cycles[places[k]] : index + cycles[places[k]];
      const deviation = (scaling ? values[t] / index : values[t] - index) - level;
      // As a share it is capped, so that a spike over a low level does not become part of the season.
      const change = !scaling ? deviation : level > 0 ? Math.max(-1, Math.min(1, deviation / level)) : 0;
      for (let k = 0; k < count; k++) {
        const at = places[k];
        const step = gammas[k] * change;
        cycles[at] = scaling ? Math.max(LEAST_INDEX, cycles[at] * (1 + step)) : cycles[at] + step;
        places[k] = at + 1 === starts[k + 1] ? starts[k] : at + 1;
      }
      deviations[t] = deviation;
      indices[t] = index;
      levels[t + 1] = level += drift + alpha * deviation;
    }
  }
}

/** The state after `values`. */
export function filter(state: MultistepState, values: Float64Array, fitted: Float64Array): MultistepState {
  const n = values.length;
  const track = new Track(values, state);
  track.run(state);
  let { deviation } = state;
  for (let t = 0; t < n; t++) {
    const expected = track.levels[t] + state.rho * deviation;
    fitted[t] = state.scaling ? expected * track.indices[t] : expected + track.indices[t];
    deviation = track.deviations[t];
  }
  let start = 0;
  const cycles = state.cycles.map((cycle) => {
    const turned = cycle.map((_, ahead) => track.cycles[start + ((n + ahead) % cycle.length)]);
    start += cycle.length;
    return turned;
  });
  return { ...state, level: track.levels[n], deviation, cycles };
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
