import { quote, TreecastError } from '../../core/errors.js';
import { normalQuantile } from '../../core/numeric/normal.js';
import { badCell } from '../../table/reading.js';
import { readNormal, TREECAST } from '../../input/forecasts/dialects.js';
import { numbersIn, type ForecastFrame } from '../../input/forecasts/frame.js';

/** `log`, `log1p`, `sqrt`, `box_cox:<lambda>`, or an increasing function that takes a value back to the data's scale. */
export type Inverse = string | ((value: number) => number);

const NAMED = new Map<string, (value: number) => number>([
  ['log', Math.exp],
  ['log1p', Math.expm1],
  ['sqrt', (value) => Math.max(0, value) ** 2],
]);

export function inverseOf(given: Inverse): (value: number) => number {
  if (typeof given === 'function') return given;
  const lambda = Number(/^box_cox:(.+)$/.exec(given)?.[1]);
  if (lambda === 0) return Math.exp;
  if (Number.isFinite(lambda)) return (value) => Math.max(0, lambda * value + 1) ** (1 / lambda);
  if (NAMED.has(given)) return NAMED.get(given)!;
  throw new TreecastError(
    'BAD_SETTING',
    `inverse ${quote(given)} is not a transform. Use log, log1p, sqrt or box_cox:0.5, with your lambda.`,
  );
}

/** The frame with its forecasts, bounds and actuals on the data's own scale, the only one on which they add up. */
export function inverted(frame: ForecastFrame, inverse: (value: number) => number): ForecastFrame {
  const { dialect, models, actual } = frame;
  const isScaled = (name: string): boolean =>
    name === actual ||
    models.includes(name) ||
    models.some((model) => dialect.boundOf(name, model)) ||
    (name === 'base' && dialect === TREECAST);
  const back = (name: string, scaled: Float64Array): Float64Array =>
    scaled.map((value, row) => {
      const result = Number.isNaN(value) ? NaN : inverse(value);
      if (Number.isFinite(result) || Number.isNaN(value)) return result;
      throw badCell(
        frame.place(row),
        name,
        `inverse takes ${value} to ${result}. Check that the table is on the transformed scale.`,
      );
    });
  const columns = frame.table.columns.map((column) => {
    const { name } = column;
    if (column.kind === 'text') {
      if (!models.includes('.mean')) return column;
      return { ...column, dictionary: column.dictionary.map((cell) => invertedNormal(cell, inverse)) };
    }
    if (name === '.resid' && models.includes('.fitted')) {
      // A residual is a difference, so its actual and its fitted value are each taken back, and subtracted again.
      const scaled = numbersIn(frame, '.fitted');
      const fitted = back('.fitted', scaled);
      const actuals = column.values.map((residual, row) => scaled[row] + residual);
      return { ...column, values: back(name, actuals).map((value, row) => value - fitted[row]) };
    }
    return isScaled(name) ? { ...column, values: back(name, column.values) } : column;
  });
  return { ...frame, table: { ...frame.table, columns } };
}

/** A normal distribution whose 80% interval is as wide as that of `cell` once taken back. Other text stays. */
function invertedNormal(cell: string, inverse: (value: number) => number): string {
  const { mean, sd } = readNormal(cell);
  if (Number.isNaN(mean + sd)) return cell;
  const z = normalQuantile(0.9);
  return `N(${inverse(mean)}, ${((inverse(mean + z * sd) - inverse(mean - z * sd)) / (2 * z)) ** 2})`;
}
