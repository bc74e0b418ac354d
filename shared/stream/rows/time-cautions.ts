import type { Settings } from '../../config/settings.js';
import { readTimes } from '../../input/read-times.js';
import { unlessBad } from './fields.js';

/** Fewer times than this show no habit of their producer. */
const LEAST_SAMPLE = 3;
export const SAMPLED_TIMES = 12;

/** What batch says of a column with these distinct times, such as that local midnights fall on the day before. */
export function timeCautions(times: readonly string[], settings: Settings): string[] {
  const column = { kind: 'text', name: 'time', dictionary: times, codes: Int32Array.from(times.keys()) } as const;
  return unlessBad(() => readTimes(column, settings, () => 'A row').notes) ?? [];
}

/** Ingest sees a column a row at a time. This keeps the latest distinct times, to judge them together. */
export class RecentTimes {
  readonly #settings: Settings;
  #times: string[] = [];

  constructor(settings: Settings) {
    this.#settings = settings;
  }

  /** Returns a caution, '' if there is none, or undefined if these times tell nothing new. */
  add(times: Iterable<string>): string | undefined {
    const fresh = [...times].filter((time) => !this.#times.includes(time));
    this.#times = [...this.#times, ...fresh].slice(-SAMPLED_TIMES);
    if (fresh.length === 0 || this.#times.length < LEAST_SAMPLE) return undefined;
    return timeCautions(this.#times, this.#settings).join(' ');
  }
}
