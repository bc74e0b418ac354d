import {
  type TemporalLevel,
  temporalWindows,
  type PeriodRange,
  type WindowRule,
} from '../../core/hierarchy/temporal.js';
import { TextCells } from '../../table/columns.js';
import { type Label, timeLabel } from './series-table.js';

export interface NamedWindow extends PeriodRange {
  /** Its level's name and its number in the span: `year-2`. */
  readonly id: string;
  /** One for each of `NamedWindows.labels`. */
  readonly codes: readonly number[];
}

/** Lays windows over spans, and keeps the dictionaries of the columns that name them. */
export class NamedWindows {
  /** `temporal_level`, `temporal_id` and `ds`. */
  readonly labels: readonly Label[];
  readonly #levels: readonly TemporalLevel[];
  readonly #rule: WindowRule;
  readonly #dateBy: 'first' | 'last';
  readonly #ids = new TextCells('temporal_id');
  readonly #times: string[] = [];
  readonly #timeCodes = new Map<number, number>();
  #last: { span: PeriodRange; windows: NamedWindow[][] } | undefined;

  constructor(levels: readonly TemporalLevel[], rule: WindowRule, dateBy: 'first' | 'last') {
    this.#levels = levels;
    this.#rule = rule;
    this.#dateBy = dateBy;
    this.labels = [
      { kind: 'text', name: 'temporal_level', dictionary: levels.map(({ name }) => name) },
      this.#ids.finish(),
      timeLabel(rule.calendar, this.#times),
    ];
  }

  /** A span's windows, by level. Neighbouring series mostly share their span, so the last one's are kept. */
  within(span: PeriodRange): NamedWindow[][] {
    if (this.#last?.span.from === span.from && this.#last.span.to === span.to) return this.#last.windows;
    const windows = this.#levels.map(({ name, factor }, level) =>
      temporalWindows(factor, span, this.#rule).map(({ from, to }, at) => {
        const id = `${name}-${at + 1}`;
        return {
          from,
          to,
          id,
          codes: [level, this.#ids.codeOf(id), this.#timeCode(this.#dateBy === 'first' ? from : to - 1)],
        };
      }),
    );
    this.#last = { span, windows };
    return windows;
  }

  #timeCode(period: number): number {
    if (!this.#timeCodes.has(period))
      this.#timeCodes.set(period, this.#times.push(this.#rule.calendar.label(period)) - 1);
    return this.#timeCodes.get(period)!;
  }
}
