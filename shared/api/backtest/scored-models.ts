/** Which forecasts of a table `evaluate` scores, and under which names. */
import type { Settings } from '../../config/settings.js';
import { quote } from '../../core/errors.js';
import { ownersOf, TARGET_NAME } from '../../input/forecasts/dialects.js';
import { ID, numbersIn, textIn, type ForecastFrame } from '../../input/forecasts/frame.js';
import { boundsIn } from '../../input/forecasts/stated-spread.js';
import { foldName, isUnnamed, listNames } from '../../table/column-plan.js';
import { badInput } from '../../table/reading.js';

/** A column of forecasts, with its bounds under Treecast's names. */
export interface ModelColumns {
  readonly name: string;
  readonly mean: Float64Array;
  readonly bounds: ReadonlyMap<string, Float64Array>;
}

/** One set of forecasts to score: a column of the table, over the rows of one group. */
export interface Forecaster {
  /** Its cells in the leading columns, of which the last is the model. */
  readonly names: readonly string[];
  readonly columns: ModelColumns;
  /** Its index among the values of the frame's `modelColumn`. */
  readonly group: number;
}

/** Adds to `notes` what it leaves out. `keys` are the hierarchy's columns, which get no note. */
export function modelColumns(
  frame: ForecastFrame,
  keys: readonly string[],
  settings: Settings,
  notes: string[],
): ModelColumns[] {
  const { source, dialect } = frame;
  const orphans = frame.models.filter((name) => ownersOf(name).length > 0);
  const names = frame.models.filter(
    (name) => name !== 'index' && !orphans.includes(name) && numbersIn(frame, name).some(Number.isFinite),
  );
  if (names.length === 0) {
    throw badInput(source, `no column holds forecasts. Give each model a column of numbers beside unique_id and ds.`);
  }
  const roles = [ID, 'level', 'frequency', 'model', 'index', frame.time, frame.cutoff, frame.modelColumn, frame.actual];
  const known = new Set([...roles, ...keys, ...names, ...orphans].map((name) => foldName(name ?? '')));
  // A tool with a fixed name for its forecasts has other columns of its own.
  const unread = (dialect.mean === undefined ? frame.table.columns : [])
    .map(({ name }) => name)
    .filter((name) => !known.has(foldName(name)) && !isUnnamed(name))
    .filter((name) => !names.some((model) => dialect.describes(name, model)));
  if (unread.length > 0)
    notes.push(`These columns of ${source} hold no numbers, and were not scored: ${listNames(unread)}.`);
  for (const name of names) {
    const empty = numbersIn(frame, name).filter(Number.isNaN).length;
    if (empty > 0)
      notes.push(`Empty forecasts in ${quote(name)}, which its scores leave out: ${empty.toLocaleString('en-US')}.`);
  }
  if (orphans.length > 0) {
    notes.push(
      `These columns of ${source} belong to no column of forecasts, and were not scored: ${listNames(orphans)}.`,
    );
  }
  return names.map((name) => ({
    name,
    mean: numbersIn(frame, name),
    bounds: boundsIn(frame, name, settings.intervals),
  }));
}

/** `groups` are the values of the frame's `modelColumn`: a backtest's candidates, fable's models or Chronos-2's targets. */
export function forecastersOf(
  frame: ForecastFrame,
  models: readonly ModelColumns[],
  groups: readonly string[],
): { headings: string[]; forecasters: Forecaster[] } {
  const { modelColumn } = frame;
  const headings = modelColumn === 'candidate' ? ['candidate', 'model'] : ['model'];
  const namesOf = (group: string, column: string): string[] => {
    if (modelColumn === 'candidate') return [group, column];
    return [modelColumn === undefined || modelColumn === TARGET_NAME ? column : group];
  };
  const forecasters = groups.flatMap((name, group) =>
    models.map((columns) => ({ names: namesOf(name, columns.name), columns, group })),
  );
  return { headings, forecasters };
}

/** The actuals are of one variable, so of a table that forecasts several, only its rows can be scored. */
export function rowsOfTarget(
  frame: ForecastFrame,
  rows: Int32Array,
  { value = 'y' }: Settings,
  notes: string[],
): Int32Array {
  const targets = textIn(frame, TARGET_NAME);
  if (!targets || targets.dictionary.length === 1 || frame.modelColumn !== TARGET_NAME) return rows;
  const code = targets.dictionary.findIndex((name) => foldName(name) === foldName(value));
  if (code < 0)
    throw badInput(frame.source, `it forecasts ${listNames(targets.dictionary)}. Set value to the one to score.`);
  notes.push(`Only the forecasts of the target ${quote(targets.dictionary[code])} were scored.`);
  return rows.filter((row) => targets.codes[row] === code);
}
