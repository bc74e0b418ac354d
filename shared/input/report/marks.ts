/** What reports print in place of a value: a dash for zero, and a mark for what is withheld or not known. */
import { quote } from '../../core/errors.js';
import { meansUnknown, readSpelling } from '../../table/numbers.js';

const DASH = /^(\p{Sc}\s*)?[-–—−](\s*\p{Sc})?$/u;
const WITHHELD =
  /^(\((\p{L}|n\/?a)\)|\[\p{L}\]|\.{1,4}|…|:( \p{L})?|\*{1,3}|-{2,3}|< ?\d+|n\.\s?[ap]\.?|np|suppressed|withheld)$/iu;

/** Stands for a cell that says "unknown", until the empty cells, which are NaN, have been told from it. */
export const SAID_UNKNOWN = -Number.MIN_VALUE;

export const isMark = (text: string): boolean => meansUnknown(text) || DASH.test(text) || WITHHELD.test(text);

/** Whether trimmed text may stand in a column of values. */
export const isValue = (text: string): boolean => isMark(text) || readSpelling(text) !== undefined;

/** Reads the marks of one table, and remembers the first of each kind for the notes. */
export class ValueMarks {
  /** Whether any cell said that its value is not known. */
  hasUnknown = false;
  #dash: string | undefined;
  #withheld: string | undefined;

  /** NaN for text that is no mark. */
  read(text: string): number {
    if (DASH.test(text)) {
      this.#dash ??= text;
      return 0;
    }
    if (WITHHELD.test(text)) this.#withheld ??= text;
    if (!isMark(text)) return NaN;
    this.hasUnknown = true;
    return SAID_UNKNOWN;
  }

  get notes(): string[] {
    return [
      ...(this.#dash ? [`Read ${quote(this.#dash)} as 0, as accounts print it.`] : []),
      ...(this.#withheld ? [`Read marks such as ${quote(this.#withheld)} as unknown.`] : []),
    ];
  }
}
