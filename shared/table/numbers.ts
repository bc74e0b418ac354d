/** The ways in which people and programs spell a number. */

import { halfWidth } from '../core/half-width.js';

export type Mark = '.' | ',';

/** What one cell says on its own. */
export interface Spelling {
  /** When the cell is in doubt, the value if its mark separates thousands. */
  readonly value: number;
  /** The decimal mark that the cell shows or implies. */
  readonly decimal?: Mark;
  /** The one mark of a cell such as `1,234`, which may be of either kind. */
  readonly doubt?: Mark;
  readonly currency?: string;
}

const PLAIN = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const UNKNOWN = /^(?:#?n\/?a|<na>|nan|null|none|\\N)$/i;
const CURRENCY = /^([-+(]?)\s?([A-Z]{0,2}\p{Sc})\s?|\s?(\p{Sc})(?=\)?$)/u;
const DOUBTFUL = /^[1-9]\d{0,2}([.,])\d{3}$/;
const UNGROUPED = /^(?=[.,]?\d)(\d*)(?:([.,])(\d*))?(e[+-]?\d+)?$/i;
/** Groups of three, or of two and then three as in India. */
const GROUPED = /^([1-9]\d{0,2}([.,'’ \u00a0\u202f\u2009])(?:(?:\d{3}\2)*|(?:\d\d\2)+)\d{3})(?:(?!\2)([.,])(\d*))?$/;

/** Longer text is no number, and is not worth a pattern's backtracking. */
const LONGEST = 400;

/**
 * The finite number that `text` spells with a decimal point and no separators, or NaN. Unlike `Number`, it takes no
 * empty text, `0x10` or `Infinity`. Other spellings need a whole column to settle them.
 */
export function parseNumber(text: string): number {
  const value = PLAIN.test(text.trim()) ? Number(text) : NaN;
  return Number.isFinite(value) ? value : NaN;
}

/** Whether `text` is how R, pandas, Excel or a database writes a value that is not known. */
export const meansUnknown = (text: string): boolean => UNKNOWN.test(text);

/** What trimmed `text` says as a finite number in any usual spelling, or undefined if it is none. */
export function readSpelling(text: string): Spelling | undefined {
  if (text.length > LONGEST) return undefined;
  let currency: string | undefined;
  const signed = halfWidth(text)
    .replace('−', '-')
    .replace(CURRENCY, (_, sign?: string, before?: string, after?: string) => {
      currency = before ?? after;
      return sign ?? '';
    });
  // Accounts write a negative number in brackets, and some ledgers put its sign last.
  const [, bracketed, trailing, leading] = /^(?:\((.+)\)|(.+)-|-(.+))$/.exec(signed) ?? [];
  const negative: string | undefined = bracketed ?? trailing ?? leading;
  const spelling = readDigits(negative ?? signed.replace(/^\+/, ''));
  if (!spelling || !Number.isFinite(spelling.value)) return undefined;
  return { ...spelling, value: negative === undefined ? spelling.value : -spelling.value, currency };
}

function readDigits(text: string): Spelling | undefined {
  const doubt = DOUBTFUL.exec(text)?.[1] as Mark | undefined;
  if (doubt) return { value: Number(text.replace(doubt, '')), doubt };
  const plain = UNGROUPED.exec(text);
  if (plain) {
    const [, whole, mark, fraction = '', exponent = ''] = plain;
    return { value: Number(`${whole}.${fraction}${exponent}`), decimal: mark as Mark | undefined };
  }
  const [, whole, separator, mark, fraction = ''] = GROUPED.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const implied = separator === ',' ? '.' : separator === '.' ? ',' : undefined;
  return { value: Number(`${whole.replaceAll(separator, '')}.${fraction}`), decimal: (mark as Mark) ?? implied };
}
