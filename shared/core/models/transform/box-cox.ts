import { z } from 'zod';
import { standardize } from '../../numeric/standardize.js';
import { parseOptions } from '../../options.js';
import { mainSeason } from '../seasonality.js';
import type { Scale, Transform } from './transform.js';

/** λ is chosen from 0 to 1 in this many steps. Below 0 the forecast would have no mean. */
const LAMBDA_STEPS = 50;
const LEAST_BLOCKS = 3;

export function boxCox(options: unknown): Transform {
  const schema = z.strictObject({ lambda: z.number().min(0).max(2).optional() });
  return powerTransform('box_cox', parseOptions(schema, options, 'box_cox').lambda);
}

export function log(options: unknown): Transform {
  parseOptions(z.strictObject({}), options, 'log');
  return powerTransform('log', 0);
}

/**
 * Its parameters are λ, a unit and an offset. A series with zeros is raised by the lower quartile of its other
 * values, and lowered again afterwards: a tiny offset would turn each zero into an outlier. Both that and the unit
 * come from the data, so the result does not depend on the data's unit.
 */
function powerTransform(name: string, lambda: number | undefined): Transform {
  return {
    name,
    choose(values, context) {
      const positive = values.filter((value) => value > 0).sort();
      if (positive.length === 0 || values.some((value) => value < 0)) return undefined;
      const offset = positive.length < values.length ? positive[positive.length >> 2] : 0;
      // With this unit every transformed value is positive, as multiplicative models need.
      const unit = (offset || positive[0]) / 4;
      return [lambda ?? guerrero(values, mainSeason(context)), unit, offset];
    },
    scale: ([power, unit, offset]) => powerScale(power, unit, offset),
  };
}

function powerScale(lambda: number, unit: number, offset: number): Scale {
  // A zero that comes after a positive history has no logarithm; it counts as one unit until the next estimate.
  const ratio = (value: number): number => (value + offset > 0 ? (value + offset) / unit : 1);
  if (lambda === 0) {
    return { forward: (value) => Math.log(ratio(value)), inverse: (value) => Math.exp(value) * unit - offset };
  }
  return {
    forward: (value) => Math.expm1(lambda * Math.log(ratio(value))) / lambda,
    inverse: (value) => Math.max(0, lambda * value + 1) ** (1 / lambda) * unit - offset,
  };
}

/** Guerrero's method: the λ under which sd / mean^(1 − λ) varies least among blocks of one season. */
function guerrero(original: Float64Array, season: number): number {
  const values = standardize(original)?.values ?? original;
  const width = Math.max(season, 4);
  const blocks: { logMean: number; sd: number }[] = [];
  for (let end = values.length; end >= width; end -= width) {
    const block = values.subarray(end - width, end);
    const mean = block.reduce((sum, value) => sum + value, 0) / width;
    const squares = block.reduce((sum, value) => sum + (value - mean) ** 2, 0);
    if (mean > 0) blocks.push({ logMean: Math.log(mean), sd: Math.sqrt(squares) });
  }
  let best = 1;
  let leastVariation = Infinity;
  for (let step = LAMBDA_STEPS; step >= 0 && blocks.length >= LEAST_BLOCKS; step--) {
    const lambda = step / LAMBDA_STEPS;
    let sum = 0;
    let squares = 0;
    for (const { logMean, sd } of blocks) {
      const ratio = sd * Math.exp((lambda - 1) * logMean);
      sum += ratio;
      squares += ratio * ratio;
    }
    const variation = squares / (sum * sum);
    if (variation < leastVariation * (1 - 1e-9)) [best, leastVariation] = [lambda, variation];
  }
  return best;
}
