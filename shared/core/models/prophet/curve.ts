/**
 * Prophet's mean, in units of the series' scale. With z the weighted sum of the trend's columns and s that of the
 * others, the trend is z, or room / (1 + exp(−z)) under logistic growth, and the mean is trend + s or trend·(1 + s).
 */
import { addColumn, type Column, scaleRows } from '../design/columns.js';

export interface Curve {
  readonly columns: readonly Column[];
  readonly length: number;
  readonly multiplicative: boolean;
  /** The cap less the floor, under logistic growth. */
  readonly room: Float64Array | undefined;
}

export interface CurveValues {
  readonly trend: Float64Array;
  readonly mean: Float64Array;
  /** The mean's derivative with respect to z. */
  readonly slope: Float64Array;
}

export const isLinear = ({ multiplicative, room }: Curve): boolean => !multiplicative && !room;

export function evaluate({ columns, length, multiplicative, room }: Curve, weights: Float64Array): CurveValues {
  const [trend, mean, slope] = [new Float64Array(length), new Float64Array(length), new Float64Array(length).fill(1)];
  columns.forEach((column, at) => addColumn(column.part === 'trend' ? trend : mean, column, weights[at]));
  for (let t = 0; t < length; t++) {
    if (room) {
      const share = 1 / (1 + Math.exp(-trend[t]));
      trend[t] = room[t] * share;
      slope[t] = trend[t] * (1 - share);
    }
    if (multiplicative) slope[t] *= 1 + mean[t];
    mean[t] = multiplicative ? trend[t] * (1 + mean[t]) : trend[t] + mean[t];
  }
  return { trend, mean, slope };
}

/** The mean's derivative with respect to each weight. */
export function jacobianOf({ columns, multiplicative }: Curve, { trend, slope }: CurveValues): Column[] {
  return columns.map((column) =>
    column.part === 'trend' ? scaleRows(column, slope) : multiplicative ? scaleRows(column, trend) : column,
  );
}
