/** Works out from a forecast table's first rows what each of its columns is. */
import type { Settings } from '../../config/settings.js';
import { TOTAL } from '../../core/hierarchy/node-id.js';
import { foldName, isUnnamed, listNames, missingColumn, nameFinder } from '../../table/column-plan.js';
import { badInput, type ColumnChoice } from '../../table/reading.js';
import type { Table, TextColumn } from '../../table/table.js';
import { holdsNothing, holdsNumbers, isDate, timeColumns } from '../column-kinds.js';
import { timeRemedy } from '../layout.js';
import { dialectOf, hasBareBounds, isDistribution, ownersOf, suffixed, TREECAST, type Dialect } from './dialects.js';

export const ID = 'unique_id';
export const TEMPORAL_ID = 'temporal_id';
/** Columns that say which forecast a row is. They are never models, even if they hold numbers. */
const LABELS = [ID, TEMPORAL_ID, 'cross_temporal_id', 'level', 'frequency', 'temporal_level', 'model'];

export interface FrameRequest {
  /** What the table holds, to name one that is not a file. */
  readonly role: string;
  /** The hierarchy's key columns, which the table may have. */
  readonly keys: readonly string[];
  /** The models to take. Default: all. */
  readonly models?: readonly string[];
  readonly isTimeless?: boolean;
  /** Whether the settings `time` and `value` may be meant for the data, and give way to `ds` and `y`. */
  readonly isSideTable?: boolean;
  /** For scoring: columns beside Treecast's `forecast`, such as `base`, are models too, and `y` is taken for actuals. */
  readonly isScored?: boolean;
}

export interface ColumnRoles {
  readonly dialect: Dialect;
  /** The columns of forecasts. */
  readonly models: readonly string[];
  /** The input's name for `unique_id`, if it has another. */
  readonly idHeader?: string;
  readonly time?: string;
  readonly cutoff?: string;
  /** The column that names each row's model, in a table that has a row a model. */
  readonly modelColumn?: string;
  /** The column of actuals. */
  readonly actual?: string;
  /** Whether no column names a node, so that each of `models` may be one. */
  readonly mayBeWide: boolean;
}

/** The columns of a preview, from which each role takes its own. */
class FreeColumns {
  readonly #columns: readonly TextColumn[];
  readonly #find: (name: string) => number[];
  readonly #taken = new Set<number>();

  constructor({ columns }: Table) {
    this.#columns = columns as readonly TextColumn[];
    this.#find = nameFinder(columns.map(({ name }) => name));
  }

  get left(): TextColumn[] {
    return this.#columns.filter((column, at) => !this.#taken.has(at) && !isUnnamed(column.name));
  }

  /** Taken or not; -1 if there is none. */
  readonly positionOf = (name: string): number => this.#find(name)[0] ?? -1;

  readonly has = (name: string): boolean => this.positionOf(name) >= 0;

  /** The first of `names` that is a free column and `fits`. */
  take(names: readonly (string | undefined)[], fits: (column: TextColumn) => boolean = () => true): string | undefined {
    const name = names.find((name) => {
      const at = name === undefined ? -1 : this.positionOf(name);
      return at >= 0 && !this.#taken.has(at) && fits(this.#columns[at]);
    });
    if (name !== undefined) for (const at of this.#find(name)) this.#taken.add(at);
    return name;
  }
}

export function findRoles(
  preview: Table,
  source: string,
  settings: Settings,
  request: FrameRequest,
): { roles: ColumnRoles; choice: ColumnChoice } {
  if (preview.rowCount === 0) throw badInput(source, 'there is a header, but there are no rows.');
  const names = preview.columns.map(({ name }) => name);
  const free = new FreeColumns(preview);
  const { has } = free;
  const { keys } = request;
  const named = dialectOf(names);

  // One of several keys is no id, whatever its name.
  const isKeyed = keys.length > 1 && keys.every(has);
  const idHeader = has(ID) || isKeyed ? undefined : free.take([named.id]);
  const labels = [...keys, ...LABELS].flatMap((name) => free.take([name]) ?? []);
  const modelColumn = free.take([named.modelColumn, 'candidate']);
  // `origin` is also a common name for a key, so it is a cutoff only if every cell holds a time.
  const holdsTimes = (column: TextColumn): boolean => holdsNumbers(column) || column.dictionary.some(isDate);
  const isKey = (column: TextColumn): boolean => column.codes.includes(-1);
  const cutoff = free.take(['cutoff']) ?? free.take(['origin'], (column) => holdsTimes(column) && !isKey(column));
  const time = takeTime(free, names, source, settings, request);

  const hasIds = [ID, TEMPORAL_ID, 'frequency', 'temporal_level', ...keys].some(has);
  const actualNames = request.isSideTable ? ['y', settings.value] : [settings.value ?? 'y'];
  const hasActuals = request.isScored && !has(TOTAL) && actualNames.some((name) => name !== undefined && has(name));
  const isLong = hasIds || hasActuals || named.mean !== undefined || hasBareBounds(names);
  const mayBeWide = !isLong && settings.layout !== 'long' && (request.isSideTable === true || !settings.temporal);
  // fable gives its column of distributions the name of the variable.
  const actual = mayBeWide ? undefined : free.take(actualNames, ({ dictionary }) => !dictionary.some(isDistribution));

  const numeric = free.left.filter((column) => holdsNumbers(column) || holdsNothing(column)).map(({ name }) => name);
  const own = numeric.filter((name) => (mayBeWide || name !== 'index') && !ownersOf(name).some(has));
  const isBare = (name: string): boolean => !/^median$/i.test(name) && TREECAST.describes(name, 'forecast');
  const usual = hasBareBounds(names) ? own.filter((name) => !isBare(name)) : own;
  const dialect = named.mean === undefined && usual.length < own.length ? suffixed(usual[0]) : named;
  // In a table of Treecast's, whatever stands between the level and the time is a key.
  const afterKeys = usual.filter((name) => !has('level') || free.positionOf(name) > free.positionOf(time ?? ID));
  const found =
    dialect === TREECAST && request.isScored ? afterKeys : dialect.mean === undefined ? usual : [dialect.mean];
  const models = (mayBeWide ? undefined : request.models) ?? found;
  if (models.length === 0 && !actual) {
    const problem = `no column holds ${request.isScored ? 'forecasts' : 'numbers'}`;
    throw badInput(source, `${problem}. The columns are ${listNames(names)}. Add one for each model.`);
  }

  const bounds = mayBeWide
    ? numeric.filter((name) => ownersOf(name).some(has))
    : names.filter((name) => models.some((model) => dialect.boundOf(name, model)));
  const extras = ['.resid', 'base'].filter(
    (name) =>
      dialect.mean !== undefined &&
      numeric.some((other) => foldName(other) === name) &&
      !models.some((model) => foldName(model) === name),
  );
  return {
    roles: { dialect, models, idHeader, time, cutoff, modelColumn, actual, mayBeWide },
    choice: {
      text: [idHeader, ...labels, modelColumn, cutoff, time].filter((name) => name !== undefined),
      numbers: [...models, ...bounds, ...extras, ...(actual ? [actual] : [])],
      others: 'auto',
    },
  };
}

function takeTime(
  free: FreeColumns,
  names: readonly string[],
  source: string,
  settings: Settings,
  { isSideTable, isTimeless }: FrameRequest,
): string | undefined {
  const named = free.take(isSideTable ? ['ds', settings.time] : [settings.time ?? 'ds']);
  if (named !== undefined) return named;
  const times = timeColumns(free.left).map(({ name }) => name);
  // Where the time plays no part, any candidate will do.
  const mayGuess = (isSideTable || settings.time === undefined) && (times.length === 1 || isTimeless);
  const time = mayGuess ? free.take(times) : undefined;
  if (time === undefined && !isTimeless) throw missingColumn(source, settings.time ?? 'ds', names, timeRemedy(times));
  return time;
}
