/** Keys that look like a slip, or like a total. */
import { quote } from '../core/errors.js';
import { BLANK } from '../core/hierarchy/node-id.js';
import { foldName } from '../table/column-plan.js';
import type { Place } from '../table/reading.js';
import type { TextColumn } from '../table/table.js';

export const isTotal = (name: string): boolean => /^\s*(grand\s+)?total\s*$/i.test(name);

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
    ];
  });
}

function twinNotes({ name, dictionary }: TextColumn): string[] {
  const seen = new Map<string, string>();
  for (const text of dictionary) {
    const folded = /^[a-z\d_-]*$/.test(text) ? text : foldName(text.normalize('NFKC')).replace(/\.$/, '');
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
