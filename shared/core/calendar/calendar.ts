export type Unit =
  'second' | 'minute' | 'hour' | 'day' | 'businessDay' | 'week' | 'month' | 'quarter' | 'year' | 'step';

/** The order of day, month and year in dates such as 01/02/2020. */
export type DateOrder = 'dmy' | 'mdy' | 'ymd';

/** Everything that defines a calendar, as plain data: it crosses threads and is stored with a stream's state. */
export interface CalendarSpec {
  readonly unit: Unit;
  /** Units in one period: 15 for `15min`. */
  readonly multiple: number;
  /** The IANA zone in which days begin. */
  readonly timeZone: string;
  /**
   * Shifts where periods begin: months after January for months and longer, days after Monday for weeks, seconds for
   * units below a day, and otherwise the unit itself.
   */
  readonly anchor: number;
  /** How `parse` reads 01/02/2020. It has no effect on the numbering of periods. */
  readonly dateOrder?: DateOrder;
  /** The month, from 2 to 12, in which `parse` takes `2020 Q1` to begin. It has no effect on the numbering either. */
  readonly fiscalYearStart?: number;
}

/**
 * Numbers the periods of one frequency with consecutive integers, so that the rest of Treecast does arithmetic on
 * periods and never on dates. A *time* is an instant in epoch milliseconds, or the step itself when the unit is `step`.
 */
export interface Calendar {
  readonly spec: CalendarSpec;
  /** The frequency as a user would write it: `quarter`, `15min`. */
  readonly name: string;
  /** The usual seasonal periods, shortest first; empty when there are none. */
  readonly seasons: readonly number[];
  /** The usual number of periods to forecast. */
  readonly horizon: number;
  /** A period's mean length, in the unit of times. */
  readonly periodLength: number;

  /** The period that holds `time`. */
  periodOf(time: number): number;
  /** The first time in `period`. */
  startOf(period: number): number;
  /** What a local clock shows at the start of `period`, as if that were a UTC instant. For holidays and daily cycles. */
  wallStartOf(period: number): number;
  /** The `ds` of `period`: a date for days and longer, an ISO instant with its offset below that, digits for steps. */
  label(period: number): string;
  /**
   * The time that one value names, with no column around it to settle doubts. Text without an offset is local time.
   * Throws BAD_INPUT for what is not a time or could be read in two ways.
   */
  parse(value: string | number | Date): number;
}
