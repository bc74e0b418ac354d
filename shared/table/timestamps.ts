import { DAY_MS, isoDateTime } from '../core/calendar/civil.js';
import { type Zone, zoneOf } from '../core/calendar/zone.js';
import { hasCode } from '../core/errors.js';
import { TextCells } from './columns.js';
import type { TextColumn } from './table.js';

/** Whole milliseconds as a number, or nanoseconds as a bigint if the time is finer. NaN is an empty cell. */
export type StoredTime = number | bigint;

const NANOSECONDS_IN_MS = 1_000_000n;

/**
 * Times from a typed format as ISO text. With a zone they are instants, and show that zone's offset. Without one they
 * are what a clock showed, and plain dates if every one is a midnight.
 */
export function timesAsText(name: string, times: Iterable<StoredTime>, timeZone?: string | null): TextColumn {
  const zone = timeZone ? zoneOrUtc(timeZone) : undefined;
  const spell = (time: number): string => isoDateTime(time + (zone?.offsetAt(time) ?? 0), zone?.offsetAt(time));
  const cells = new TextCells(name);
  const codes = new Map<number, number>([[NaN, -1]]);
  for (const time of times) {
    if (typeof time === 'bigint') cells.add(withNanoseconds(time, spell));
    else cells.addCode(codes.get(time) ?? codes.set(time, cells.codeOf(spell(time))).get(time)!);
  }
  const column = cells.finish();
  if (zone) return { ...column, time: 'instant' };
  if (!column.dictionary.every((text) => text.endsWith('T00:00:00'))) return column;
  return { ...column, dictionary: column.dictionary.map((text) => text.split('T')[0]), time: 'date' };
}

/** Revisions may differ by less than a millisecond. */
function withNanoseconds(time: bigint, spell: (time: number) => string): string {
  const rest = ((time % NANOSECONDS_IN_MS) + NANOSECONDS_IN_MS) % NANOSECONDS_IN_MS;
  const text = spell(Number((time - rest) / NANOSECONDS_IN_MS));
  return text.replace(
    /(T[\d:]{8})(\.\d+)?/,
    (_, clock: string, ms: string = '.000') => clock + ms + String(rest).padStart(6, '0'),
  );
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

/** The time of a count of units, of which `perSecond` make a second. */
export function storedTime(count: bigint, perSecond: number): StoredTime {
  if (perSecond <= 1000) return Number(count) * (1000 / perSecond);
  const perMs = BigInt(perSecond / 1000);
  return count % perMs === 0n ? Number(count / perMs) : count * (NANOSECONDS_IN_MS / perMs);
}
