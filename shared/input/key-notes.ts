/** Keys that look like a slip, or like a total. */
import { quote } from '../core/errors.js';
import { BLANK } from '../core/hierarchy/node-id.js';
import { foldName } from '../table/column-plan.js';
import { retexted } from '../table/columns.js';
import type { Place } from '../table/reading.js';
import type { TextColumn } from '../table/table.js';
import { isTotal } from './totals/names.js';

/** How MySQL, Postgres and Hive write an empty cell. */
const NULL = '\\N';
const WHOLE_AS_FLOAT = /^(-?\d+)\.0+$/;
const ROUNDED_ID = /^\d[.,]\d+E\+\d\d$/;

/**
 * Joins the keys that only a program could have spelled in two ways: `7` and `7.0`, and accents that are composed or
 * not. A key with no such twin stays as typed.
 */
export function withTwinsJoined(column: TextColumn, notes: string[]): TextColumn {
  const { name, dictionary } = column;
  const odd = dictionary.filter((text) => /\.0+$|[^ -~]|^\\N$/.test(text));
  if (odd.length === 0) return column;
  const all = new Set(dictionary);
  const hasFloats = odd.some((text) => all.has(WHOLE_AS_FLOAT.exec(text)?.[1] ?? ''));
  const plainOf = (text: string): string => {
    if (text === NULL) return '';
    if (hasFloats && WHOLE_AS_FLOAT.test(text)) return text.slice(0, text.indexOf('.'));
    return all.has(text.normalize()) ? text.normalize() : text;
  };
  const changed = odd.filter((text) => plainOf(text) !== text);
  const twin = changed.find((text) => text !== NULL && all.has(plainOf(text)));
  if (twin !== undefined) {
    const how = twin.normalize() === twin ? '' : ', whose accents are encoded differently,';
    notes.push(`Took keys such as ${quote(twin)} and ${quote(plainOf(twin))}${how} in ${quote(name)} as one.`);
  }
  return changed.length > 0 ? retexted(column, plainOf) : column;
}

/** Keys are kept as typed, so the user should hear of those that look like a slip, or like a total counted twice. */
export function keyNotes(
  keys: readonly TextColumn[],
  place: Place,
  isAccounted?: (keys: readonly string[]) => boolean,
): string[] {
  const keysAt = (row: number): string[] => keys.map(({ dictionary, codes }) => dictionary[codes[row]] ?? '');
  const ifTotals = isAccounted ? ' If such rows state totals, set innerValues to totals, or they count twice.' : '';
  return keys.flatMap((column) => {
    const { name, dictionary, codes } = column;
    const firstWith = (code: number): number => {
      let row = codes.indexOf(code);
      while (row >= 0 && isAccounted?.(keysAt(row))) row = codes.indexOf(code, row + 1);
      return row;
    };
    const word = isAccounted ? dictionary.findIndex(isTotal) : -1;
    const [blank, total] = [firstWith(-1), word < 0 ? -1 : firstWith(word)];
    return [
      ...(blank < 0 ? [] : [`Rows with no ${quote(name)} count as ${BLANK}; the first is ${place(blank)}.${ifTotals}`]),
      ...(total < 0
        ? []
        : [`${quote(dictionary[word])} counts as one more ${quote(name)}; the first is ${place(total)}.${ifTotals}`]),
      ...twinNotes(column),
      ...roundedNotes(column),
    ];
  });
}

/** A spreadsheet turns `007` into `7`. Two such keys that share a time are two members. */
export function lostZeroNotes({ name, dictionary, codes }: TextColumn, time: TextColumn): string[] {
  const padded = dictionary.filter((text) => /^0\d+$/.test(text));
  const all = new Set(padded.length > 0 ? dictionary : []);
  const pair = padded.map((text) => [text, text.replace(/^0+(?=.)/, '')]).find(([, bare]) => all.has(bare));
  if (!pair) return [];
  const [first, second] = pair
    .map((text) => dictionary.indexOf(text))
    .map((code) => new Set(time.codes.filter((_, row) => codes[row] === code)));
  if ([...first].some((code) => second.has(code))) return [];
  return [
    `Column ${quote(name)} has ${quote(pair[0])} at some times and ${quote(pair[1])} at others, which are kept apart.`,
  ];
}

function roundedNotes({ name, dictionary }: TextColumn): string[] {
  const rounded = dictionary.find((text) => ROUNDED_ID.test(text));
  if (rounded === undefined) return [];
  return [
    `Keys such as ${quote(rounded)} in ${quote(name)} have lost digits in a spreadsheet, so several may have become one.`,
  ];
}

function twinNotes({ name, dictionary }: TextColumn): string[] {
  const seen = new Map<string, string>();
  for (const text of dictionary) {
    const folded = /^[a-z\d_-]*$/.test(text) ? text : foldName(text.normalize('NFKC')).replace(/\.$|\p{Cf}/gu, '');
    const twin = seen.get(folded);
    if (twin !== undefined) {
      return [
        `Column ${quote(name)} has both ${quote(twin)} and ${quote(text)}, which are spelled differently and kept apart.`,
      ];
    }
    seen.set(folded, text);
  }
  return [];
}
