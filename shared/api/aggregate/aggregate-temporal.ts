import { z } from 'zod';
import type { Calendar } from '../../core/calendar/calendar.js';
import { anchorSetFor } from '../../core/calendar/frequency.js';
import { list, toggle } from '../../config/fields.js';
import type { Options } from '../../config/settings.js';
import { quote, TreecastError } from '../../core/errors.js';
import type { SlotGroups } from '../../core/hierarchy/row-groups.js';
import type { Alignment, Factors, TemporalLevel, PeriodRange } from '../../core/hierarchy/temporal.js';
import { temporalLevels, temporalSumming } from '../../core/hierarchy/temporal.js';
import { Aggregated, type AggregatePlan, measureFields, type MeasureOptions, type UsualColumns } from './aggregate.js';
import { loadSeries } from './load-series.js';
import { hasHierarchy } from '../../input/load-structure.js';
import { measuresOf } from './measures.js';
import { type NamedWindow, NamedWindows } from './named-windows.js';
import { withNames } from './output-names.js';
import { parseOwnOptions } from '../own-options.js';
import type { WindowRow } from '../result-rows.js';
import { type SeriesBlock, type SeriesTable, seriesParts } from './series-table.js';
import type { GroupedRows } from './series.js';
import { SummingMatrix } from '../../table/summing-matrix.js';
import { type Data, sourceOf } from '../../table/table-result.js';

export interface TemporalOptions extends Options, MeasureOptions {
  /** The periods in a window of each temporal level: `{ year: 12, quarter: 3 }`. */
  readonly factors: Factors;
  /** Default: `calendar`. */
  readonly align?: Alignment;
  /** Windows are laid over each series' own span, or the whole table's. Default: `global` under `levels` or `tree`. */
  readonly scope?: 'local' | 'global';
  /** Keep the windows that the span cuts short. */
  readonly partial?: boolean;
  /** The period of a window that is its `ds`. Default: `first`. */
  readonly dateBy?: 'first' | 'last';
  /** Without `levels` or `tree`, the columns that name a series. Default: `level` and `unique_id`, if present. */
  readonly series?: readonly string[];
}

/** Every period of the span is a column of the summing matrix, whether it has rows or not. */
const MOST_PERIODS = 1_000_000;

const fields = {
  ...measureFields,
  factors: z.union(
    [z.array(z.number()), z.record(z.string(), z.number())],
    'expected the periods in a window of each level, such as {year: 12, quarter: 3}',
  ),
  align: z.enum(['calendar', 'end', 'start']).default('calendar'),
  scope: z.enum(['local', 'global']).optional(),
  partial: toggle().default(false),
  dateBy: z.enum(['first', 'last']).default('first'),
  series: list(z.string()).optional(),
};

/** Adds each series up over windows of time. Under `levels` or `tree` it does so for every node. */
export function aggregateTemporal<Value extends string = 'y'>(
  data: Data,
  options: TemporalOptions & UsualColumns<Value>,
): Promise<Aggregated<WindowRow<Value>>>;
export function aggregateTemporal(data: Data, options: TemporalOptions): Promise<Aggregated>;
export async function aggregateTemporal(data: Data, options: TemporalOptions): Promise<Aggregated> {
  return new Aggregated(await planTemporal(data, options));
}

export async function planTemporal(data: Data, options: TemporalOptions): Promise<AggregatePlan> {
  const { own, settings } = parseOwnOptions(fields, options);
  const { values, stats, align, partial, dateBy, scope = hasHierarchy(settings) ? 'global' : 'local' } = own;
  const series = await loadSeries(await sourceOf(data), settings, { values, stats }, own.series);
  const { periods } = series;
  const calendar = series.calendar!;
  const levels = temporalLevels(own.factors, calendar.name);
  const whole = checkedSpan(periods, calendar);
  const spans = Array.from({ length: series.size }, (_, at) => {
    if (scope === 'global') return whole;
    const { slots } = series.groupsOf(at);
    return { from: periods[slots[0]], to: periods[slots[slots.length - 1]] + 1 };
  });
  const weekday = anchorSetFor('week', 1, settings);
  const windows = new NamedWindows(levels, { align, partial, calendar, weekday }, dateBy);
  const taken = ['level', 'unique_id', ...windows.labels.map(({ name }) => name)];
  const table: SeriesTable = {
    labels: windows.labels,
    measures: measuresOf(series, stats, taken, settings),
    blockOf: (at) => blockOf(windows.within(spans[at]), series.groupsOf(at), periods),
  };
  const longest = spans.reduce((best, span) => (span.to - span.from > best.to - best.from ? span : best));
  const byLevel = windows.within(longest);
  const idsOf = (named: NamedWindow[]): string[] => named.map(({ id }) => id);
  return {
    series,
    summing: new SummingMatrix(temporalSumming(byLevel.flat(), longest), idsOf(byLevel.flat()), 'temporal_id'),
    tags: new Map(levels.map(({ name }, at) => [name, idsOf(byLevel[at])])),
    idName: own.idName,
    notes: [...series.notes, ...gapNotes(series, spans), ...leftOutNotes(levels, byLevel, longest)],
    parts: (partRows) => withNames(seriesParts(series, table, partRows), own),
  };
}

function checkedSpan(periods: Float64Array, calendar: Calendar): PeriodRange {
  const [from, last] = [periods[0], periods[periods.length - 1]];
  if (last - from < MOST_PERIODS) return { from, to: last + 1 };
  throw new TreecastError(
    'LIMIT',
    `From ${calendar.label(from)} to ${calendar.label(last)} there are more than a million periods of ` +
      `${calendar.name}. Check those two times, or set a coarser frequency.`,
  );
}

/** A row for each window in which the series has any. */
function blockOf(
  byLevel: readonly NamedWindow[][],
  { slots, rows, offsets }: SlotGroups,
  periods: Float64Array,
): SeriesBlock {
  const held: NamedWindow[] = [];
  const [starts, ends]: number[][] = [[], []];
  for (const windows of byLevel) {
    let end = 0;
    for (const window of windows) {
      let start = end;
      while (start < slots.length && periods[slots[start]] < window.from) start++;
      for (end = start; end < slots.length && periods[slots[end]] < window.to;) end++;
      if (end === start) continue;
      held.push(window);
      starts.push(offsets[start]);
      ends.push(offsets[end]);
    }
  }
  const codes = [0, 1, 2].map((label) => held.map((window) => window.codes[label]));
  return { codes, rows, starts: new Int32Array(starts), ends: new Int32Array(ends) };
}

function gapNotes(series: GroupedRows, spans: readonly PeriodRange[]): string[] {
  const gappy = spans.filter(({ from, to }, at) => series.groupsOf(at).slots.length < to - from).length;
  if (gappy === 0) return [];
  return [
    `Series with periods that have no row: ${gappy.toLocaleString('en-US')}. Their windows hold the rows that there are.`,
  ];
}

function leftOutNotes(
  levels: readonly TemporalLevel[],
  byLevel: readonly PeriodRange[][],
  span: PeriodRange,
): string[] {
  return levels.flatMap(({ name }, at) => {
    const left = byLevel[at].reduce((rest, { from, to }) => rest - (to - from), span.to - span.from);
    return left > 0 ? `Periods in no whole window of ${quote(name)}: ${left}. Set partial to keep such windows.` : [];
  });
}
