import { quote, TreecastError } from '../errors.js';
import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from './civil.js';

/** A time zone's clock. */
export interface Zone {
  /** Milliseconds that the clock is ahead of UTC at an instant. */
  offsetAt(time: number): number;
  /** When the clock first shows `wall`. A time that it skips is moved forward by the length of the skip. */
  instantOf(wall: number): number;
}

/** The offsets within one UTC day. No zone changes its clock twice in a day. */
interface DayOffsets {
  readonly before: number;
  readonly after: number;
  readonly changeAt: number;
}

/** Bounds the memory that times scattered over millennia can take. */
const MOST_CACHED_DAYS = 100_000;
const LAST_INSTANT = 8.64e15;
const OFFSET = /([+\-−])(\d{1,2})(?::?(\d\d))?(?::(\d\d))?$/;

/** The zone with an IANA name, or a fixed offset such as `+05:30`. Throws BAD_SETTING for any other name. */
export function zoneOf(name: string): Zone {
  if (/^(UTC|[+-](0\d|1[0-4]):[0-5]\d)$/i.test(name)) {
    const offset = offsetIn(name);
    return { offsetAt: () => offset, instantOf: (wall) => wall - offset };
  }
  const offsetAt = cachedByDay(offsetLookup(name));
  return {
    offsetAt,
    instantOf(wall) {
      const before = offsetAt(wall - DAY_MS);
      const after = offsetAt(wall + DAY_MS);
      if (before === after || offsetAt(wall - before) === before) return wall - before;
      return offsetAt(wall - after) === after ? wall - after : wall - before;
    },
  };
}

function offsetIn(text: string): number {
  const [, sign = '+', hours = '0', minutes = '0', seconds = '0'] = OFFSET.exec(text) ?? [];
  return (sign === '+' ? 1 : -1) * (+hours * HOUR_MS + +minutes * MINUTE_MS + +seconds * SECOND_MS);
}

function offsetLookup(timeZone: string): (time: number) => number {
  try {
    const format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
    return (time) => (Math.abs(time) <= LAST_INSTANT ? offsetIn(format.format(time)) : 0);
  } catch (cause) {
    const message = `timeZone ${quote(timeZone)} is not known. Use an IANA name such as Europe/Paris or America/Chicago.`;
    throw new TreecastError('BAD_SETTING', message, { cause });
  }
}

/** Asking `Intl` takes microseconds, which is too long for every row. */
function cachedByDay(lookUp: (time: number) => number): (time: number) => number {
  const days = new Map<number, DayOffsets>();
  return (time) => {
    const day = Math.floor(time / DAY_MS);
    let offsets = days.get(day);
    if (!offsets) {
      if (days.size === MOST_CACHED_DAYS) days.clear();
      days.set(day, (offsets = offsetsOn(day, lookUp)));
    }
    return time < offsets.changeAt ? offsets.before : offsets.after;
  };
}

function offsetsOn(day: number, lookUp: (time: number) => number): DayOffsets {
  let [low, high] = [day * DAY_MS, (day + 1) * DAY_MS];
  const [before, after] = [lookUp(low), lookUp(high)];
  while (before !== after && high - low > 1) {
    const middle = Math.floor((low + high) / 2);
    if (lookUp(middle) === before) low = middle;
    else high = middle;
  }
  return { before, after, changeAt: high };
}
