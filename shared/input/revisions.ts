/** Revisions: numbers, or times such as that of the last update, which count as their milliseconds. */
import { readStamp } from '../core/calendar/time-text.js';
import { quote } from '../core/errors.js';
import { parseNumber } from '../table/numbers.js';
import { badCell, type Place } from '../table/reading.js';
import type { NumberColumn, TextColumn } from '../table/table.js';

/** NaN for text that is no revision. A double holds a time to a quarter of a microsecond. */
export function parseRevision(text: string): number {
  const stamp = /^\d{4}-/.test(text) ? readStamp(text, 'ymd') : undefined;
  return stamp ? stamp.wall - (stamp.offsetMs ?? 0) + belowMillisecond(text) : parseNumber(text);
}

const belowMillisecond = (text: string): number => Number(`0.${/:\d\d[.,]\d{3}(\d+)/.exec(text)?.[1] ?? 0}`);

/** What `parseRevision` rounded off, to order texts that it takes for equal. */
const remainderOf = (text: string, revision: number): number =>
  /^\d+$/.test(text) ? Number(BigInt(text) - BigInt(revision)) : belowMillisecond(text);

/** Revisions too close for a double, such as nanoseconds, get neighbouring doubles in their own order. */
export function revisionsOf({ name, dictionary, codes }: TextColumn, place: Place): NumberColumn {
  const parsed = dictionary.map((text, code) => {
    const revision = parseRevision(text);
    if (!Number.isNaN(revision)) return revision;
    throw badCell(place(codes.indexOf(code)), name, `${quote(text)} is not a revision. Use a number or an ISO time.`);
  });
  const byCode = Float64Array.from(parsed);
  if (dictionary.some((text) => /\d{16}|\.\d{7}/.test(text))) {
    const remainders = dictionary.map((text, code) => remainderOf(text, parsed[code]));
    const compare = (a: number, b: number): number => parsed[a] - parsed[b] || remainders[a] - remainders[b];
    const order = [...parsed.keys()].sort(compare);
    for (let at = 1; at < order.length; at++) {
      const [code, before] = [order[at], byCode[order[at - 1]]];
      byCode[code] =
        compare(code, order[at - 1]) === 0
          ? before
          : Math.max(parsed[code], before + Math.abs(before) * Number.EPSILON);
    }
  }
  return { kind: 'number', name, values: Float64Array.from(codes, (code) => (code < 0 ? NaN : byCode[code])) };
}
