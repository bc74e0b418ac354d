/** Regressors as people have them: numbers, True and False, flags that are 1 or blank, and categories. */
import { quote } from '../core/errors.js';
import { categoryCode, isCategory } from '../core/models/categories.js';
import { listNames } from '../table/column-plan.js';
import { meansUnknown } from '../table/numbers.js';
import { badCell, type Place } from '../table/reading.js';
import type { NumberColumn } from '../table/table.js';

const YES = /^(true|yes|y|on|wahr|ja|vrai|oui|verdadero|s[ií]|sim)$/i;
const NO = /^(false|no|n|off|falsch|nein|nee|faux|non|falso|não)$/i;
/** `2for1` is a word, but `1O` and `12.5x` are slips, and `#DIV/0!` and `Inf` are failed sums. */
const WORD = /^(?!#|[+-]?inf(inity)?$)(\p{L}|.*\p{L}{2})/iu;

/** What trimmed text that is no number stands for: 1, 0, or a category's code. NaN if it is no word either. */
export function regressorOfWord(text: string): number {
  if (YES.test(text)) return 1;
  if (NO.test(text)) return 0;
  return WORD.test(text) ? categoryCode(text) : NaN;
}

/** Reads the words of one table's regressors, and then settles what takes a whole column to tell. */
export class RegressorWords {
  /** For each regressor, the first word that gave each value. */
  readonly #words: Map<string, Map<number, string>>;

  constructor(names: readonly string[]) {
    this.#words = new Map(names.map((name) => [name, new Map<number, string>()]));
  }

  /** What a request's `readWord` takes. NaN in a column that is no regressor. */
  readonly read = (text: string, column: string): number => {
    const words = this.#words.get(column);
    if (!words || meansUnknown(text)) return NaN;
    const value = regressorOfWord(text);
    if (!words.has(value)) words.set(value, text);
    return value;
  };

  /** Throws BAD_INPUT for a word among numbers. What it assumes is added to `notes`. */
  settled(column: NumberColumn, place: Place, notes: string[]): NumberColumn {
    const words = this.#words.get(column.name);
    if (!words) return column;
    const { name, values } = column;
    const categories = [...words].filter(([value]) => isCategory(value));
    // 0 may stand for no category, and 1 and 0 may be mixed with True and False.
    const fits = (value: number): boolean => !value || words.has(value) || (value === 1 && categories.length === 0);
    if (words.size > 0 && !values.every(fits)) {
      const [value, word] = categories[0] ?? [...words][0];
      const remedy = 'Correct it, or if the column holds categories, give each a name';
      throw badCell(place(values.indexOf(value)), name, `${quote(word)} is not a number, as others are. ${remedy}.`);
    }
    if (categories.length > 0) {
      notes.push(`Took ${quote(name)} as categories: ${listNames(categories.map(([, word]) => word))}.`);
    }

    const isMark = (value: number): boolean => value === 1 || isCategory(value);
    const onlyMarks = values.every((value) => Number.isNaN(value) || isMark(value));
    if (!onlyMarks || !values.includes(NaN) || !values.some(isMark)) return column;
    notes.push(`Read the empty cells of ${quote(name)} as ${values.some(isCategory) ? 'no category' : 0}.`);
    return { ...column, values: values.map((value) => value || 0) };
  }
}
