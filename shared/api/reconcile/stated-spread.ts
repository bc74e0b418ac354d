import { normalQuantile } from '../../core/numeric/normal.js';
import { badCell } from '../../table/reading.js';
import type { TextColumn } from '../../table/table.js';
import { readNormal } from '../../input/forecasts/dialects.js';
import { numbersIn, type Frame } from '../../input/forecasts/frame.js';

/** What a table says about the uncertainty of one model's forecasts. */
export interface StatedSpread {
  /** For each row; NaN where it gives none. */
  readonly sd?: Float64Array;
  /** The coverages of its intervals. */
  readonly intervals: number[];
  /** The columns that say it. */
  readonly columns: string[];
}

export function statedSpread(frame: Frame, model: string): StatedSpread {
  const { dialect, table } = frame;
  const names = table.columns.map(({ name }) => name);
  const bounds = names.flatMap((name) =>
    dialect.boundOf(name, model) ? { name, ...dialect.boundOf(name, model)! } : [],
  );
  const intervals = [...new Set(bounds.map(({ level }) => level))].sort((a, b) => a - b);
  const columns = names.filter((name) => dialect.describes(name, model));
  const distribution =
    model === '.mean'
      ? table.columns.find(
          (column): column is TextColumn =>
            column.kind === 'text' && column.dictionary.some((cell) => /^(N|t|sample)[([]/.test(cell)),
        )
      : undefined;
  if (distribution) columns.push(distribution.name);

  if (intervals.length === 0) {
    const byCode = distribution?.dictionary.map((cell) => readNormal(cell).sd);
    const sd = byCode?.some(Number.isFinite)
      ? Float64Array.from(distribution!.codes, (code) => byCode[code] ?? NaN)
      : undefined;
    return { sd, intervals, columns };
  }
  // The narrowest interval is the least likely to have been cut off at zero.
  const [low, high] = ['lo', 'hi'].map(
    (side) => bounds.find((bound) => bound.level === intervals[0] && bound.side === side)?.name,
  );
  const mean = numbersIn(frame, model);
  const [lows, highs] = [low, high].map((name) => (name === undefined ? undefined : numbersIn(frame, name)));
  const z = normalQuantile(0.5 + intervals[0] / 200);
  const sd = mean.map((center, row) => {
    const [lo, hi] = [lows?.[row] ?? NaN, highs?.[row] ?? NaN];
    if (lo > hi) throw badCell(frame.place(row), low!, `${lo} is above the upper bound, ${hi}. Swap them.`);
    if (Number.isNaN(hi)) return Math.abs(center - lo) / z;
    return Math.abs(lo ? (hi - lo) / 2 : hi - center) / z;
  });
  return { sd, intervals, columns };
}
