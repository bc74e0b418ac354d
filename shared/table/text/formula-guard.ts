/**
 * A spreadsheet runs a CSV cell that begins with `=`, `+`, `-` or `@`. An apostrophe before it keeps it text. Text that
 * already looks guarded gets one more, so that taking one off always gives back what was written.
 */
import { parseNumber } from '../numbers.js';

const LOOKS_GUARDED = /^'+[=+\-@\t\r]/;

export function guardFormula(text: string): string {
  const runs = /^[=+\-@\t\r]/.test(text) && !(text.startsWith('-') && !Number.isNaN(parseNumber(text)));
  return runs || LOOKS_GUARDED.test(text) ? `'${text}` : text;
}

export const unguardFormula = (text: string): string => (LOOKS_GUARDED.test(text) ? text.slice(1) : text);
