import type { Calendar } from '../../core/calendar/calendar.js';
import type { Settings } from '../../config/settings.js';
import { quote } from '../../core/errors.js';
import { holdsNothing, holdsNumbers } from '../../input/column-kinds.js';
import { foldName, isUnnamed, listNames, nameFinder } from '../../table/column-plan.js';
import { numberColumn, textColumn } from '../../table/columns.js';
import { readTable, sourceName } from '../../table/read-table.js';
import { canonicalTimes, readTimes } from '../../input/read-times.js';
import { badCell, badInput, type ColumnChoice, type Place } from '../../table/reading.js';
import type { Table, TableSource, TextColumn } from '../../table/table.js';

/** A column of forecasts, with its bounds under Treecast's names. */
export interface ModelColumns {
  readonly name: string;
  readonly mean: Float64Array;
  readonly bounds: ReadonlyMap<string, Float64Array>;
}

/** Forecasts from any tool, a row for each series, origin and period. */
export interface ForecastRows {
  readonly source: string;
  readonly place: Place;
  readonly notes: string[];
  readonly models: readonly ModelColumns[];
  readonly actuals: Float64Array | undefined;
  /** Those of `level`, `unique_id`, `frequency` and `candidate` that the table has. */
  readonly texts: ReadonlyMap<string, TextColumn>;
  /** Each row's period, and its origin if the table says. Without a calendar, the table's own is used. */
  periodsIn(calendar?: Calendar): { calendar: Calendar; periods: Float64Array; origins: Float64Array | undefined };
}

const TEXTS = ['level', 'unique_id', 'frequency', 'candidate'];
/** A column that belongs to a model: that model's name, if given, and the bound. `median` alone names a model. */
const BOUND = /^(?!median$)(?:(.+)-)?((?:lo|hi|q)-\d+(?:\.\d+)?|sample-\d+|median)$/i;

/**
 * `keys` are columns that name nodes, and so are no models even if they hold numbers. Settings such as `decimal` describe
 * the data's file, and this one only if it `isAlone`.
 */
export async function readForecasts(
  input: TableSource,
  settings: Settings,
  { keys, isAlone }: { keys: readonly string[]; isAlone: boolean },
): Promise<ForecastRows> {
  const source = typeof input === 'string' ? sourceName(input) : 'the forecasts';
  let roles!: { time: string; origin?: string; actual?: string; texts: string[]; numbers: string[]; free: string[] };
  const choose = (preview: Table): ColumnChoice => {
    const columns = preview.columns as readonly TextColumn[];
    const find = nameFinder(columns.map(({ name }) => name));
    const firstOf = (...names: (string | undefined)[]): string | undefined =>
      names.find((name) => name !== undefined && find(name).length > 0);
    const [time, origin, actual] = [
      firstOf('ds', settings.time) ?? 'ds',
      firstOf('cutoff', 'origin'),
      firstOf('y', settings.value),
    ];
    const texts = TEXTS.filter((name) => firstOf(name));
    const spoken = new Set(
      [time, origin, actual, 'model', 'index', ...texts, ...keys].flatMap((name) => (name ? find(name) : [])),
    );
    // In a table of Treecast's, whatever stands between the node's name and the time is a key.
    const firstModel = firstOf('forecast') && firstOf('level') ? find(time)[0] : 0;
    const free = columns.filter((column, at) => at >= firstModel && !spoken.has(at) && !isUnnamed(column.name));
    const numbers = free.filter((column) => holdsNumbers(column) || holdsNothing(column)).map(({ name }) => name);
    roles = { time, origin, actual, texts, numbers, free: free.map(({ name }) => name) };
    return { text: [time, ...texts, ...(origin ? [origin] : [])], numbers: [...numbers, ...(actual ? [actual] : [])] };
  };
  const reading = isAlone ? settings : { formulaGuard: settings.formulaGuard };
  const { table, place, notes } = await readTable(input, reading, { text: ['ds', 'unique_id'], choose });
  if (table.rowCount === 0) throw badInput(source, 'there are no rows.');
  const valuesOf = (name: string): Float64Array => numberColumn(table, name).values;

  const names = roles.numbers.filter((name) => !BOUND.test(name) && valuesOf(name).some(Number.isFinite));
  if (names.length === 0) {
    throw badInput(source, `no column holds forecasts. Give each model a column of numbers beside unique_id and ds.`);
  }
  const unread = roles.free.filter((name) => !names.includes(name) && !BOUND.test(name));
  if (unread.length > 0)
    notes.push(`These columns of ${source} hold no numbers, and were not scored: ${listNames(unread)}.`);
  for (const name of names) {
    const empty = valuesOf(name).filter(Number.isNaN).length;
    if (empty > 0)
      notes.push(`Empty forecasts in ${quote(name)}, which its scores leave out: ${empty.toLocaleString('en-US')}.`);
  }
  const usual = names.find((name) => foldName(name) === 'forecast') ?? names[0];
  const orphans = roles.numbers.filter((column) => {
    const owner = BOUND.exec(column)?.[1];
    return owner !== undefined && !names.some((name) => foldName(name) === foldName(owner));
  });
  if (orphans.length > 0) {
    notes.push(
      `These columns of ${source} belong to no column of forecasts, and were not scored: ${listNames(orphans)}.`,
    );
  }
  const models = names.map((name) => {
    const bounds = roles.numbers.flatMap((column) => {
      const [, owner = usual, bound] = BOUND.exec(column) ?? [];
      return bound !== undefined && foldName(owner) === foldName(name) && /^(lo|hi|q)-/i.test(bound)
        ? [[bound.toLowerCase().replace(/\d.*/, (figure) => String(+figure)), valuesOf(column)] as const]
        : [];
    });
    return { name, mean: valuesOf(name), bounds: new Map(bounds) };
  });

  const periodsOf = (name: string, calendar: Calendar): Float64Array => {
    const rules = { ...settings, frequency: calendar.name };
    const { dictionary, codes } = canonicalTimes(textColumn(table, name), rules, place).column;
    const byCode = dictionary.map((text) => calendar.periodOf(calendar.parse(text)));
    return Float64Array.from(codes, (code) => byCode[code]);
  };
  return {
    ...{ source, place, notes, models },
    actuals: roles.actual === undefined ? undefined : valuesOf(roles.actual),
    texts: new Map(roles.texts.map((name) => [name, textColumn(table, name)])),
    periodsIn(calendar = readTimes(textColumn(table, roles.time), settings, place).calendar) {
      const periods = periodsOf(roles.time, calendar);
      const origins = roles.origin === undefined ? undefined : periodsOf(roles.origin, calendar);
      const early = origins?.findIndex((origin, row) => origin >= periods[row]) ?? -1;
      if (early < 0) return { calendar, periods, origins };
      const problem = `the origin ${quote(calendar.label(origins![early]))} is not before the period that is forecast`;
      throw badCell(place(early), roles.origin!, `${problem}. It is the last ${calendar.name} that the model saw.`);
    },
  };
}
