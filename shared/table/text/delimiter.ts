import Papa from 'papaparse';
import { expectedNames } from '../column-plan.js';
import { matchesIn } from '../header.js';
import type { Reading } from '../reading.js';

/** On a tie the earlier wins: commas turn up inside cells far more often than the others do. */
const DELIMITERS = ['\t', ';', '|', ','];
const ROWS_TRIED = 60;

/** The line by which a file tells Excel its delimiter. */
export const DECLARATION = /^"?sep=([^\n"])"?[,;\t]*\n/i;

/** What separates the cells of a file that begins with `text`. */
export function delimiterOf(text: string, reading: Reading): string {
  const { delimiter } = reading.settings;
  if (delimiter !== undefined) return delimiter.length > 1 ? '\t' : delimiter;
  const declared = DECLARATION.exec(text);
  if (declared) return declared[1];

  const expected = expectedNames(reading);
  const scores = DELIMITERS.map((candidate) => {
    const { data, errors } = Papa.parse<string[]>(text, { delimiter: candidate, newline: '\n', preview: ROWS_TRIED });
    const split = data.filter((cells) => cells.length > 1);
    const named = split.reduce((most, cells) => Math.max(most, matchesIn(cells, expected)), 0);
    // A single column of paths such as `animal|mammal` has no bar in its header.
    if (candidate === '|' && named === 0 && data.find((cells) => cells.join('').trim())?.length === 1) return 0;
    const usual = split.map((cells) => cells.length).sort((a, b) => a - b)[split.length >> 1];
    const score = named * 2 * ROWS_TRIED + split.length + split.filter((cells) => cells.length === usual).length;
    // With the wrong delimiter, quoted cells seem to go on after their quotes.
    return errors.some(({ code }) => code === 'InvalidQuotes') ? score / (4 * ROWS_TRIED) : score;
  });
  const best = Math.max(...scores);
  return best === 0 ? ',' : DELIMITERS[scores.indexOf(best)];
}
