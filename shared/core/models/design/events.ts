/** Holidays and other events, as columns of a design. */
import { z } from 'zod';
import type { Calendar } from '../../calendar/calendar.js';
import { DAY_MS } from '../../calendar/civil.js';
import type { CalendarEvent, ModelContext } from '../model.js';
import type { Column } from './columns.js';

/** The most days that an event's window may reach on either side. */
export const WIDEST_WINDOW = 90;

export type DaysAround = readonly [before: number, after: number];

/** An event whose own window of days, if it has one, replaces the model's `holidayWindow`. */
export interface WindowedEvent extends CalendarEvent {
  readonly window?: DaysAround;
}

const days = z.int().min(0).max(WIDEST_WINDOW);

export const windowOption = z.union([days, z.tuple([days, days])], 'expected a number of days, or [before, after]');

/**
 * For periods of a day or less, each day of an event's window is an effect of its own. For longer periods an event is
 * one effect, which counts its days in the period; the model's window, meant for single days, is then not used.
 */
export class EventEffects {
  readonly #calendar: Calendar;
  readonly #withinDay: boolean;
  /** The effects at work on each day. */
  readonly #byDay = new Map<number, Set<string>>();

  constructor({ calendar, events }: ModelContext, window: z.output<typeof windowOption>) {
    const { unit, multiple } = calendar.spec;
    this.#calendar = calendar;
    this.#withinDay = calendar.periodLength <= DAY_MS || (unit === 'businessDay' && multiple === 1);
    const usual: DaysAround = !this.#withinDay ? [0, 0] : typeof window === 'number' ? [window, window] : window;
    const dated: readonly WindowedEvent[] = unit === 'step' ? [] : events;
    for (const { name, day, window: [before, after] = usual } of dated) {
      for (let offset = -before; offset <= after; offset++) {
        const distance = this.#withinDay ? `${Math.abs(offset)}${offset < 0 ? '-' : '+'}` : '';
        const effects = this.#byDay.get(day + offset) ?? new Set();
        this.#byDay.set(day + offset, effects.add(distance + name));
      }
    }
  }

  /**
   * The effects that these periods show, events' own days first, so that a window never takes one's place. Events
   * outside the periods change neither the list nor its order.
   */
  within(start: number, length: number): string[] {
    const seen = new Set<string>();
    this.#visit(start, length, (effect) => seen.add(effect));
    return [...seen].sort();
  }

  columns(effects: readonly string[], start: number, length: number): Column[] {
    const counts = new Map(effects.map((effect) => [effect, new Map<number, number>()]));
    this.#visit(start, length, (effect, row) => {
      const rows = counts.get(effect);
      rows?.set(row, (rows.get(row) ?? 0) + 1);
    });
    return [...counts.values()].map((rows) => ({
      part: 'holidays',
      rows: Int32Array.from(rows.keys()),
      values: Float64Array.from(rows.values()),
    }));
  }

  #visit(start: number, length: number, visit: (effect: string, row: number) => void): void {
    const dayOf = (row: number): number => Math.floor(this.#calendar.wallStartOf(start + row) / DAY_MS);
    for (let row = 0; row < length && this.#byDay.size > 0; row++) {
      const first = dayOf(row);
      const end = this.#withinDay ? first + 1 : dayOf(row + 1);
      for (let day = first; day < end; day++) this.#byDay.get(day)?.forEach((effect) => visit(effect, row));
    }
  }
}
