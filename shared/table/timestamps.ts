import { DAY_MS, isoDate, isoDateTime } from '../core/calendar/civil.js';
import { type Zone, zoneOf } from '../core/calendar/zone.js';
import { hasCode } from '../core/errors.js';
import { asText } from './columns.js';
import type { NumberColumn, TextColumn } from './table.js';

/**
 * Milliseconds from a typed format as ISO text. With a zone they are instants, and show that zone's offset. Without one
 * they are what a clock showed, and plain dates if every one is a midnight.
 */
export function timesAsText(column: NumberColumn, timeZone?: string | null): TextColumn {
  if (timeZone) {
    const zone = zoneOrUtc(timeZone);
    return {
      ...asText(column, (time) => isoDateTime(time + zone.offsetAt(time), zone.offsetAt(time))),
      time: 'instant',
    };
  }
  if (column.values.some((wall) => wall % DAY_MS)) return asText(column, (wall) => isoDateTime(wall));
  return { ...asText(column, (wall) => isoDate(wall / DAY_MS)), time: 'date' };
}

/** The instants are right whatever the zone, so one with an unknown name costs only the offsets. */
function zoneOrUtc(name: string): Zone {
  try {
    return zoneOf(name);
  } catch (error) {
    if (hasCode(error, 'BAD_SETTING')) return zoneOf('UTC');
    throw error;
  }
}

/** Each row's time as typed formats store it: days, milliseconds or steps. NaN for an empty cell. */
export function storedTimes({ time, dictionary, codes }: TextColumn): Float64Array {
  const byCode = dictionary.map((label) =>
    time === 'step' ? Number(label) : Date.parse(label) / (time === 'date' ? DAY_MS : 1),
  );
  const times = new Float64Array(codes.length);
  for (let row = 0; row < codes.length; row++) times[row] = codes[row] < 0 ? NaN : byCode[codes[row]];
  return times;
}

/** Whole milliseconds, rounded down, from a count of units of which `perSecond` make a second. */
export function millisecondsOf(count: bigint, perSecond: number): number {
  if (perSecond <= 1000) return Number(count) * (1000 / perSecond);
  const perMs = BigInt(perSecond / 1000);
  return Number(count / perMs) - (count % perMs < 0n ? 1 : 0);
}
