import type { Fit, Model, ModelContext, Series } from '../model.js';
import type { Scale, Transform } from './transform.js';

interface TransformedFit extends Fit {
  readonly state: Fit;
  /** Absent if the transform could not take the series, which was then fitted as it is. */
  readonly parameters?: readonly number[];
  /** The root mean square of the residuals on the transformed scale. */
  readonly sigma: number;
}

/** Gauss-Hermite nodes and weights for a standard normal variable: exact for polynomials up to degree 13. */
const NODES = [0, 1.1544053947399682, 2.366759410734541, 3.7504397177257425].flatMap((z) => (z ? [-z, z] : z));
const WEIGHTS = [16 / 35, 0.2401231786050127, 0.0307571239675865, 0.0005482688559722].flatMap((weight, at) =>
  at ? [weight, weight] : weight,
);

/** Fits `model` on another scale. Forecasts and fitted values come back as means, not medians, so that they add up. */
export function transformed(model: Model, transform: Transform, context: ModelContext): Model<TransformedFit> {
  const forward = (series: Series, scale: Scale): Series => ({
    ...series,
    values: series.values.map((value) => scale.forward(value)),
  });
  const labelOf = (state: Fit): string => `${state.label}+${transform.name}`;

  return {
    fit(series, fitted) {
      const parameters = transform.choose(series.values, context);
      if (!parameters) {
        const state = model.fit(series, fitted);
        return state && { label: state.label, state, sigma: 0 };
      }
      const scale = transform.scale(parameters);
      const scaled = forward(series, scale);
      const state = model.fit(scaled, fitted);
      if (!state) return undefined;
      const sigma = rootMeanSquare(scaled.values, fitted);
      restore(fitted, sigma, scale);
      return { label: labelOf(state), state, parameters, sigma };
    },

    advance(fit, series, fitted) {
      const scale = fit.parameters && transform.scale(fit.parameters);
      const state = model.advance(fit.state, scale ? forward(series, scale) : series, fitted);
      if (scale) restore(fitted, fit.sigma, scale);
      return { ...fit, label: scale ? labelOf(state) : state.label, state };
    },

    forecast({ state, parameters }, future) {
      model.forecast(state, future);
      if (!parameters) return;
      const { mean, sd } = future;
      const scale = transform.scale(parameters);
      for (let step = 0; step < mean.length; step++) {
        const centre = mean[step];
        const expected = expectation(centre, sd[step], (value) => scale.inverse(value));
        mean[step] = expected;
        sd[step] = Math.sqrt(expectation(centre, sd[step], (value) => (scale.inverse(value) - expected) ** 2));
      }
    },

    components: ({ state }, span, length) => model.components?.(state, span, length) ?? {},
  };
}

function restore(fitted: Float64Array, sigma: number, scale: Scale): void {
  const inverse = (value: number): number => scale.inverse(value);
  for (let t = 0; t < fitted.length; t++) {
    if (!Number.isNaN(fitted[t])) fitted[t] = expectation(fitted[t], sigma, inverse);
  }
}

/** E f(X) for a normal X. Nodes at which f is undefined, as a square root is below zero, are left out. */
function expectation(mean: number, sd: number, f: (value: number) => number): number {
  let sum = 0;
  let weight = 0;
  for (let at = 0; at < NODES.length; at++) {
    const value = f(mean + sd * NODES[at]);
    if (Number.isNaN(value)) continue;
    sum += WEIGHTS[at] * value;
    weight += WEIGHTS[at];
  }
  return sum / weight;
}

function rootMeanSquare(values: Float64Array, fitted: Float64Array): number {
  let squares = 0;
  let count = 0;
  for (let t = 0; t < values.length; t++) {
    if (Number.isNaN(fitted[t])) continue;
    squares += (values[t] - fitted[t]) ** 2;
    count++;
  }
  return Math.sqrt(squares / Math.max(count, 1));
}
