/** Reads a table of forecasts, fitted values or errors, whichever tool wrote it. */
import type { Settings } from '../../config/settings.js';
import { holdsNothing, holdsNumbers, timeColumns } from '../column-kinds.js';
import { foldName, isUnnamed, listNames, missingColumn, nameFinder } from '../../table/column-plan.js';
import { numberColumn } from '../../table/columns.js';
import { timeRemedy } from '../layout.js';
import { lengthen } from '../lengthen.js';
import { readTable, sourceName, type ReadTable } from '../../table/read-table.js';
import { badInput, type ColumnChoice } from '../../table/reading.js';
import type { Table, TextColumn } from '../../table/table.js';
import { sourceOf, type Data } from '../../table/table-result.js';
import { dialectOf, NIXTLA, type Dialect } from './dialects.js';

export const ID = 'unique_id';
export const TEMPORAL_ID = 'temporal_id';
/** Columns that say which forecast a row is. They are never models, even if they hold numbers. */
const LABELS = [ID, TEMPORAL_ID, 'cross_temporal_id', 'level', 'frequency', 'temporal_level', 'model'];
/** The one model of a wide table. */
const WIDE_MODEL = 'forecast';

/** A long table: a row for each node and time. */
export interface Frame extends ReadTable {
  /** The input, as messages name it. */
  readonly source: string;
  readonly dialect: Dialect;
  /** The columns of forecasts. */
  readonly models: readonly string[];
  readonly time?: string;
  readonly cutoff?: string;
  /** The column that names each row's model, in a table that has a row a model. */
  readonly modelColumn?: string;
  /** The column of actuals. */
  readonly actual?: string;
  /** The input, if it had a column a node. Its columns `ids` were stacked to make `table`. */
  readonly wide?: { readonly table: Table; readonly ids: readonly string[] };
}

export interface FrameRequest {
  /** What the table holds, to name one that is not a file. */
  readonly role: string;
  /** The hierarchy's key columns, which the table may have. */
  readonly keys: readonly string[];
  /** The models to take. Default: all. */
  readonly models?: readonly string[];
  readonly isTimeless?: boolean;
}

export function textIn({ table }: Pick<Frame, 'table'>, name: string | undefined): TextColumn | undefined {
  return table.columns.find((column): column is TextColumn => column.name === name && column.kind === 'text');
}

export const numbersIn = ({ table }: Frame, name: string): Float64Array => numberColumn(table, name).values;

export async function readFrame(data: Data, settings: Settings, request: FrameRequest): Promise<Frame> {
  const input = await sourceOf(data);
  const source = typeof input === 'string' ? sourceName(input) : request.role;
  let plan!: Plan;
  const read = await readTable(input, settings, {
    text: [ID, settings.time ?? 'ds', ...request.keys],
    choose: (preview) => (plan = planFrame(preview, source, settings, request)),
  });
  const place = typeof input === 'string' ? read.place : (row: number): string => `${source}, row ${row + 1}`;
  const { dialect, models, time, cutoff, modelColumn, actual, isWide } = plan;
  const frame = { ...read, place, source, dialect, models, time, cutoff, modelColumn, actual };
  return isWide ? stacked(frame) : frame;
}

type Plan = ColumnChoice &
  Pick<Frame, 'dialect' | 'models' | 'time' | 'cutoff' | 'modelColumn' | 'actual'> & { readonly isWide: boolean };

function planFrame(preview: Table, source: string, settings: Settings, request: FrameRequest): Plan {
  if (preview.rowCount === 0) throw badInput(source, 'there is a header, but there are no rows.');
  const names = preview.columns.map(({ name }) => name);
  const find = nameFinder(names);
  const has = (name: string): boolean => find(name).length > 0;
  const dialect = dialectOf(names);
  const firstOf = (...wanted: (string | undefined)[]): string | undefined =>
    wanted.find((name) => name !== undefined && has(name) && !request.keys.some((key) => foldName(key) === name));
  const cutoff = firstOf('cutoff', dialect.cutoff);
  const modelColumn = firstOf(dialect.modelColumn);
  const wanted = [...request.keys, ...LABELS, cutoff ?? [], modelColumn ?? []].flat();
  const labels = wanted.filter(
    (name, at) => has(name) && wanted.findIndex((other) => find(other)[0] === find(name)[0]) === at,
  );
  const taken = new Set(labels.flatMap(find));
  const free = (): TextColumn[] => preview.columns.filter((_, at) => !taken.has(at)) as TextColumn[];
  const take = (name: string | undefined): string | undefined => {
    if (name === undefined || !has(name)) return undefined;
    find(name).forEach((at) => taken.add(at));
    return name;
  };

  const times = has(settings.time ?? 'ds') ? [] : timeColumns(free()).map(({ name }) => name);
  // Where the time plays no part, any candidate will do.
  const guess = times.length === 1 || request.isTimeless ? times.at(0) : undefined;
  const time = take(settings.time ?? guess ?? 'ds');
  if (!time && !request.isTimeless) throw missingColumn(source, settings.time ?? 'ds', names, timeRemedy(times));
  const hasIds = [ID, TEMPORAL_ID, 'frequency', 'temporal_level', ...request.keys].some(has) || dialect !== NIXTLA;
  const isWide = !hasIds && settings.layout !== 'long' && !settings.temporal;
  const actual = isWide ? undefined : take(settings.value ?? 'y');
  const numeric = free()
    .filter((column) => !isUnnamed(column.name) && (holdsNumbers(column) || holdsNothing(column)))
    .map(({ name }) => name);
  // Only a name with a dash can be the bound of another.
  const owners = (name: string): string[] => [...name.matchAll(/-/g)].map(({ index }) => name.slice(0, index));
  const isModel = (name: string): boolean =>
    (isWide || name !== 'index') && !owners(name).some((owner) => has(owner) && dialect.describes(name, owner));
  const models = (isWide ? undefined : request.models) ?? (dialect.mean ? [dialect.mean] : numeric.filter(isModel));
  if (models.length === 0 && !actual) {
    throw badInput(source, `no column holds numbers. The columns are ${listNames(names)}. Add one for each model.`);
  }
  const bounds = isWide ? [] : names.filter((name) => models.some((model) => dialect.boundOf(name, model)));
  const extras = ['.resid', 'base'].filter(
    (name) => dialect !== NIXTLA && numeric.some((other) => foldName(other) === name),
  );
  const numbers = [...models, ...bounds, ...extras, ...(actual ? [actual] : [])];
  return {
    text: time ? [...labels, time] : labels,
    numbers,
    others: 'auto',
    dialect,
    models,
    time,
    cutoff,
    modelColumn,
    actual,
    isWide,
  };
}

function stacked(frame: Frame): Frame {
  const { table, models: ids, place } = frame;
  const kept = new Set([frame.time, frame.cutoff, ...ids]);
  const columns = table.columns.filter(({ name }) => kept.has(name));
  const labels = ids.map((id) => [id]);
  const long = lengthen({ table: { ...table, columns }, place }, ids, [ID], labels, WIDE_MODEL);
  return { ...frame, ...long, models: [WIDE_MODEL], wide: { table, ids } };
}
