/** Works out from a table's first rows which columns hold times and values, and whether it is long or wide. */
import { BARE_NUMBER } from '../calendar/parse-time.js';
import { numberFormsFor } from '../calendar/time-number.js';
import { readStamp } from '../calendar/time-text.js';
import type { Settings } from '../config/settings.js';
import { quote } from '../errors.js';
import { isUnnamed, listNames, missingColumn, nameFinder } from './column-plan.js';
import { meansUnknown, readSpelling } from './numbers.js';
import { badInput } from './reading.js';
import type { Table, TextColumn } from './table.js';

export type LayoutSettings = Pick<Settings, 'time' | 'value' | 'layout'>;

export interface Roles {
  readonly keys: readonly string[];
  /** The value columns, when the caller has its own. Without them there is one, from the settings or guessed. */
  readonly values?: readonly string[];
  /** Further columns to read as text. */
  readonly text?: readonly string[];
  /** Further columns to read as numbers. */
  readonly numbers?: readonly string[];
}

/** Names are those to ask the reader for. */
export type Layout = { readonly notes: string[] } & (
  | { readonly kind: 'long'; readonly time: string; readonly values: readonly string[] }
  /** A column a series. Their names stand for the `absent` keys. */
  | {
      readonly kind: 'series';
      readonly time: string;
      readonly values: readonly string[];
      readonly absent: readonly string[];
    }
  /** A column a period. */
  | { readonly kind: 'periods'; readonly values: readonly string[]; readonly times: readonly string[] }
);

const TIME_NAME = /^(date|datetime|time|timestamp|period|step|t|day|week|month|quarter|year)$/i;

const isDate = (text: string): boolean => Boolean(readStamp(text, 'dmy') ?? readStamp(text, 'mdy'));

/** More than half, so that one bad cell is reported as such and does not hide its column. */
function holds({ dictionary }: TextColumn, test: (text: string) => boolean): boolean {
  const known = dictionary.filter((text) => !meansUnknown(text));
  return 2 * known.filter(test).length > known.length;
}

const holdsNumbers = (column: TextColumn): boolean => holds(column, (text) => readSpelling(text.trim()) !== undefined);
const isEmpty = ({ dictionary }: TextColumn): boolean => dictionary.every(meansUnknown);
const namesOf = (columns: readonly TextColumn[]): string[] => columns.map(({ name }) => name);

export function findLayout(preview: Table, source: string, roles: Roles, settings: LayoutSettings): Layout {
  const columns = preview.columns as readonly TextColumn[];
  const names = namesOf(columns);
  const find = nameFinder(names);
  const has = (name: string): boolean => find(name).length > 0;
  const { time: timeName = 'ds', value: valueName = 'y', layout } = settings;
  const wanted = roles.values ?? [valueName];
  const spoken = new Set([...roles.keys, ...(roles.text ?? []), ...(roles.numbers ?? []), timeName].flatMap(find));
  let free = columns.filter((_, at) => !spoken.has(at));
  const absent = roles.keys.filter((key) => !has(key));
  const mayBeWide = layout === 'wide' || (layout === undefined && wanted.length === 1 && !has(wanted[0]));
  const notes: string[] = [];

  if (mayBeWide && !has(timeName)) {
    const periods = periodColumns(namesOf(free), layout === 'wide');
    if (periods)
      return { kind: 'periods', ...periods, notes: layout ? [] : [`Read ${source} as wide, a column a period.`] };
  }
  if (names.some((name) => !BARE_NUMBER.test(name) && isDate(name)) && !has(timeName) && !wanted.some(has)) {
    throw badInput(source, `the first row, ${listNames(names)}, looks like data. Add a header that names the columns.`);
  }
  const series = (): TextColumn[] => free.filter(({ name }) => !isUnnamed(name));
  if (absent.length > 0 && !mayBeWide) throw missingColumn(source, absent[0], names);

  let time = timeName;
  if (!has(timeName)) {
    const candidates =
      settings.time === undefined ? timeColumns(free.filter(({ name }) => !wanted.includes(name))) : [];
    if (candidates.length !== 1) throw missingColumn(source, timeName, names, 'Set time to the column of dates');
    time = candidates[0].name;
    free = free.filter((column) => column !== candidates[0]);
    notes.push(`Took ${quote(time)} as the time column.`);
  }

  if (absent.length > 0 || layout === 'wide') {
    const times = columns[find(time)[0]];
    const oneRowATime = absent.length < roles.keys.length || times.dictionary.length === preview.rowCount;
    const isPlain =
      series().length > 1 && oneRowATime && series().every((column) => holdsNumbers(column) || isEmpty(column));
    if (!layout && !(isPlain && absent.length === roles.keys.length)) throw missingColumn(source, absent[0], names);
    if (absent.length === 0 || series().length === 0) {
      const remedy = 'Set levels to a name for what the columns are, such as Store';
      throw badInput(
        source,
        `layout is wide, but the columns are not periods, nor series of a key in levels. ${remedy}.`,
      );
    }
    if (!layout) notes.push(`Read ${source} as wide, a column for each ${absent.join('/')}.`);
    return { kind: 'series', time, values: namesOf(series()), absent, notes };
  }

  if (roles.values || has(valueName)) return { kind: 'long', time, values: wanted, notes };
  const candidates = settings.value === undefined ? namesOf(series().filter(holdsNumbers)) : [];
  if (candidates.length !== 1) {
    const ifWide =
      candidates.length > 1 && roles.keys.length === 0
        ? ', or, if each is a series, set levels to a name for them'
        : '';
    throw missingColumn(source, valueName, names, `Set value to the column of numbers${ifWide}`);
  }
  return {
    kind: 'long',
    time,
    values: candidates,
    notes: [...notes, `Took ${quote(candidates[0])} as the value column.`],
  };
}

/** Columns of dates, or if there is none, columns of numbers whose name says that they are times. */
function timeColumns(columns: readonly TextColumn[]): TextColumn[] {
  const dated = columns.filter((column) => holds(column, (text) => !BARE_NUMBER.test(text) && isDate(text)));
  if (dated.length > 0) return dated;
  const isEpoch = (text: string): boolean => /^\d{12,}$/.test(text);
  return columns.filter(
    (column) =>
      holdsNumbers(column) && (TIME_NAME.test(column.name) || (isUnnamed(column.name) && holds(column, isEpoch))),
  );
}

/** The names that are times, and those times. Counts such as `d_1` are taken only from a table known to be wide. */
function periodColumns(names: readonly string[], isWide: boolean): { values: string[]; times: string[] } | undefined {
  const forms = numberFormsFor();
  const dated = names.filter((name) =>
    BARE_NUMBER.test(name) ? forms.some((form) => form.read(+name)) : isDate(name),
  );
  const hasData = names.some((name) => BARE_NUMBER.test(name) && !dated.includes(name));
  if (dated.length > (isWide ? 0 : 1) && !hasData) return { values: dated, times: dated };
  const prefix = /^(\D*)\d+$/.exec(names.at(-1) ?? '')?.[1];
  if (!isWide || prefix === undefined) return undefined;
  const counted = names.filter((name) => name.startsWith(prefix) && /^\d+$/.test(name.slice(prefix.length)));
  return { values: counted, times: counted.map((name) => name.slice(prefix.length)) };
}
