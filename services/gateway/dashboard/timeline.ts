/** A node's figures on one axis of periods, as its chart and tables show them. */
import { boundName, intervalsIn } from '../../../shared/core/bound-names.js';
import type { Calendar } from '../../../shared/core/calendar/calendar.js';
import { rowName } from '../../../shared/render/plot/draw/periods.js';
import { calendarOf, periodOf, type Figure } from './format.js';
import type { NodePage } from './state.js';

/** Every array has a value for each period from `first` on, and NaN where there is none. */
export interface Timeline {
  readonly calendar: Calendar;
  readonly first: number;
  /** The index of the first period with a forecast. */
  readonly ahead: number;
  readonly names: readonly string[];
  readonly actual: Float64Array;
  readonly forecast: Float64Array;
  /** The forecast before adjustments, and before reconciling too. */
  readonly statistical: Float64Array;
  readonly base: Float64Array;
  readonly lastYear: Float64Array;
  /** The forecast from the origin before. */
  readonly previous: Float64Array;
  /** Narrowest first. */
  readonly intervals: readonly { readonly coverage: number; readonly low: Float64Array; readonly high: Float64Array }[];
  /** The parts of the node's model, which add up to `base`. */
  readonly parts: ReadonlyMap<string, Float64Array>;
  readonly isPinned: readonly boolean[];
  /** Set if the last period is a month that the forecast covers only in part. */
  readonly endsInPart?: boolean;
}

/** With at most `history` periods before the forecast. */
export function timelineOf({ run, node, past }: NodePage, history = Infinity): Timeline {
  const calendar = calendarOf(run);
  const { points, components = {}, pinned = [] } = node;
  const ahead = Math.min(node.actuals.length, history);
  const first = periodOf(run.origin, run) + 1 - ahead;
  const length = ahead + points.length;
  const column = (start: number, figures: readonly Figure[]): Float64Array =>
    Float64Array.from({ length }, (_, at) => figures[at - start] ?? NaN);
  const field = (name: string): Float64Array =>
    column(
      ahead,
      points.map((point) => point[name] as Figure),
    );
  const actuals = node.actuals.map(({ y }) => y);
  const previous = past.past.at(0)?.points ?? [];
  return {
    calendar,
    first,
    ahead,
    names: Array.from({ length }, (_, at) => rowName(calendar, first + at)),
    actual: column(ahead - actuals.length, actuals),
    forecast: field('forecast'),
    statistical: field(run.adjustments ? 'unadjusted' : 'forecast'),
    base: field('base'),
    lastYear: column(ahead, node.lastYear),
    previous: column(
      previous.length > 0 ? periodOf(previous[0].ds, run) - first : 0,
      previous.map(({ forecast }) => forecast),
    ),
    intervals: intervalsIn(run.bounds).map((coverage) => ({
      coverage,
      low: field(boundName({ kind: 'lo', figure: coverage })),
      high: field(boundName({ kind: 'hi', figure: coverage })),
    })),
    parts: new Map(Object.entries(components).map(([name, values]) => [name, column(ahead, values)])),
    isPinned: Array.from({ length }, (_, at) => pinned.includes(points[at - ahead]?.ds)),
  };
}

export const hasAny = (values: Float64Array): boolean => values.some(Number.isFinite);

export const isAdjusted = ({ ahead, forecast, statistical }: Timeline): boolean =>
  forecast.some((value, at) => at >= ahead && value !== statistical[at]);

/** The index of `period`; that of the first forecast if it is off the axis. */
export function indexOf({ first, ahead, names }: Timeline, period: number | undefined): number {
  return period !== undefined && period >= first && period < first + names.length ? period - first : ahead;
}
