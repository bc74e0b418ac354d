/** Works out from a table's first rows which columns hold times and values, and whether it is long or wide. */
import { type CalendarSettings, readingRulesOf } from '../core/calendar/frequency.js';
import type { Settings } from '../config/settings.js';
import { quote } from '../core/errors.js';
import { holds, holdsNumbers, isDate, mayHoldNumbers, periodColumns, timeColumns } from './column-kinds.js';
import { isUnnamed, listNames, missingColumn, nameFinder } from '../table/column-plan.js';
import { badInput } from '../table/reading.js';
import { crossedTime } from './report/crossed-time.js';
import { ACROSS, type SplitTime, splitTimeOf } from './split-time.js';
import type { Table, TextColumn } from '../table/table.js';

type LayoutSettings = Pick<Settings, 'time' | 'value' | 'layout'> & CalendarSettings;

export interface Roles {
  readonly keys: readonly string[];
  /** The value columns, when the caller has its own. Without them there is one, from the settings or guessed. */
  readonly values?: readonly string[];
  /** Further columns to read as text. */
  readonly text?: readonly string[];
  /** Further columns to read as numbers. */
  readonly numbers?: readonly string[];
  /** Whether a long table may do without a time column, if none is set and none is found. */
  readonly timeOptional?: boolean;
}

/** Names are those to ask the reader for. */
export interface TableLayout {
  readonly time?: string;
  /** Instead of `time`. */
  readonly splitTime?: SplitTime;
  readonly values: readonly string[];
  /** For a table with a column a series: the keys that the columns' names stand for. */
  readonly seriesKeys?: readonly string[];
  /** For a table with a column a period: each value column's time. */
  readonly times?: readonly string[];
  readonly notes: readonly string[];
}

export const IF_WIDE = 'Correct the name, or set layout to wide if each column of numbers is a series';

/** The remedy for a table with no column of the time's name. `candidates` are the columns that might be it. */
export function timeRemedy(candidates: readonly string[]): string {
  if (candidates.length < 2) return 'Set time to the column of dates';
  return `Set time to one of ${listNames(candidates)}, or if a time is spread over several, join them in one, as in 2020-01`;
}

const namesOf = (columns: readonly TextColumn[]): string[] => columns.map(({ name }) => name);

export function findLayout(preview: Table, source: string, roles: Roles, settings: LayoutSettings): TableLayout {
  const columns = preview.columns as readonly TextColumn[];
  const names = namesOf(columns);
  const find = nameFinder(names);
  const has = (name: string): boolean => find(name).length > 0;
  const missing = (name: string, remedy?: string): Error => missingColumn(source, name, names, remedy);
  const { time: timeName = 'ds', layout } = settings;
  const wanted = roles.values ?? [settings.value ?? 'y'];
  const absent = roles.keys.filter((key) => !has(key));
  // Among many columns and no keys, `Y` is more likely a series than the value in another case.
  const hasValue = absent.length > 0 && names.length > 3 ? names.includes(wanted[0]) : has(wanted[0] ?? '');
  const mayBeWide = layout === 'wide' || (layout === undefined && wanted.length === 1 && !hasValue);
  const named = [
    ...roles.keys,
    ...(roles.text ?? []),
    ...(roles.numbers ?? []),
    timeName,
    ...(mayBeWide ? [] : wanted),
  ];
  const spoken = new Set(named.flatMap(find));
  const free = columns.filter((_, at) => !spoken.has(at));

  const dates = has(timeName) ? [] : timeColumns(free);
  const periods =
    mayBeWide && !has(timeName) ? periodColumns(free, layout === 'wide' && dates.length === 0) : undefined;
  const { fiscalYearStart } = readingRulesOf(settings);
  const crossed = mayBeWide && !has(timeName) ? crossedTime(free, periods?.values, source, fiscalYearStart) : undefined;
  if (crossed) {
    const down = crossed.splitTime.columns.find((name) => name !== ACROSS);
    const note = `Read ${source} as wide, and joined ${quote(down)} with the names of the columns into the time.`;
    return { ...crossed, times: crossed.values, notes: [note] };
  }
  if (periods) return { ...periods, notes: periodNotes(source, free, periods.values) };
  if (spoken.size === 0 && names.some(isDate)) {
    throw badInput(source, `the first row, ${listNames(names)}, looks like data. Add a header that names the columns.`);
  }
  if (absent.length > 0 && !mayBeWide) throw missing(absent[0]);

  const splitTime = splitTimeOf(dates, namesOf(free), fiscalYearStart);
  const time = has(timeName) ? timeName : dates.length === 1 ? dates[0].name : undefined;
  const needsNone = roles.timeOptional && absent.length === 0 && layout !== 'wide' && dates.length === 0;
  if (!has(timeName) && (settings.time !== undefined || !(time || splitTime || needsNone))) {
    throw missing(timeName, timeRemedy(namesOf(dates)));
  }
  const notes = splitTime
    ? [
        `Joined ${listNames(splitTime.columns)} into the time${splitTime.grain === 'quarter' ? '' : ', taking the year to begin in January'}.`,
      ]
    : dates.map(({ name }) => `Took ${quote(name)} as the time column.`);
  const given = settings.time === undefined ? undefined : columns[find(timeName)[0]];
  const halves = given && !holds(given, isDate) && splitTimeOf(timeColumns([given, ...free]), []);
  if (halves) {
    notes.push(`The time is ${quote(timeName)} alone. To join ${listNames(halves.columns)}, leave time unset.`);
  }
  const rest = free.filter((column) => !dates.includes(column) && !isUnnamed(column.name));

  if (absent.length > 0 || layout === 'wide') {
    // A column of numbers and words is a series with bad cells, which reading it will name.
    const series = rest.filter(mayHoldNumbers);
    if (!layout && series.length < 2) throw missing(absent[0], rest.length > 1 ? IF_WIDE : undefined);
    if (!layout && (series.length < rest.length || absent.length < roles.keys.length))
      throw missing(absent[0], IF_WIDE);
    if (absent.length === 0 || series.length === 0) {
      const problem = 'layout is wide, but the columns are neither periods nor series of a key in levels';
      throw badInput(source, `${problem}. Set levels to a name for what they are, such as Store.`);
    }
    if (!layout) notes.push(`Read ${source} as wide, with a column for each ${absent.join('/')}.`);
    const words = series.length < rest.length ? namesOf(rest.filter((column) => !series.includes(column))) : [];
    if (words.length > 0) notes.push(`These columns hold text, and are not series: ${listNames(words)}.`);
    return { time, splitTime, values: namesOf(series), seriesKeys: absent, notes };
  }

  if (roles.values || has(wanted[0])) return { time, splitTime, values: wanted, notes };
  const numeric = settings.value === undefined ? namesOf(rest.filter(holdsNumbers)) : [];
  if (numeric.length === 1)
    return { time, splitTime, values: numeric, notes: [...notes, `Took ${quote(numeric[0])} as the value column.`] };
  const ifWide =
    numeric.length > 1 && roles.keys.length === 0 ? ', or if each is a series, levels to a name for them' : '';
  throw missing(wanted[0], `Set value to the column of numbers${ifWide}`);
}

/** A period whose name is mistyped is not taken for one, so the numbers that are left out must be named. */
function periodNotes(source: string, free: readonly TextColumn[], periods: readonly string[]): string[] {
  const taken = new Set(periods);
  const left = namesOf(
    free.filter((column) => !taken.has(column.name) && !isUnnamed(column.name) && holdsNumbers(column)),
  );
  const aside = left.length > 0 ? ` These are not periods: ${listNames(left)}.` : '';
  return [`Read ${source} as wide, with a column for each period.${aside}`];
}
