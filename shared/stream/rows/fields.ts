import { hasCode, quote, TreecastError } from '../../core/errors.js';
import type { Settings } from '../../config/settings.js';
import type { Calendar } from '../../core/calendar/calendar.js';
import type { Structure } from '../../core/hierarchy/structure.js';
import { meansUnknown, parseNumber } from '../../table/numbers.js';
import { parseRevision } from '../../input/revisions.js';
import { regressorOfWord } from '../../input/regressors.js';

/** Of one key value or id, in UTF-16 units. */
export const MAX_TEXT_LENGTH = 1000;

export const badRow = (reason: string): TreecastError => new TreecastError('BAD_INPUT', reason);

/** For work ahead of the rows. The reason comes out again when the row is read alone. */
export function unlessBad<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch (error) {
    if (hasCode(error, 'BAD_INPUT', 'LIMIT')) return undefined;
    throw error;
  }
}

/** All that decides how a row is read, and where it goes. */
export interface RowRules {
  readonly settings: Settings;
  readonly structure: Structure;
  readonly calendar: Calendar;
}

/** The names of the fields that ingest reads. */
export interface Fields {
  readonly keys: readonly string[];
  readonly time: string;
  readonly value: string;
  readonly regressors: readonly string[];
  readonly id: string | undefined;
  readonly revision: string | undefined;
}

export function fieldsOf({ settings, structure }: RowRules): Fields {
  const { time = 'ds', value = 'y', regressors, idColumn: id, revisionColumn: revision } = settings;
  return { keys: structure.keyColumns, time, value, regressors, id, revision };
}

/** The one of `names` that is `wanted`; as in a file's header, case and outer spaces count only if they must. */
export function matchName(names: readonly string[], wanted: string): string | undefined {
  if (names.includes(wanted)) return wanted;
  const fold = (name: string): string => name.trim().toLowerCase();
  const alike = names.filter((name) => fold(name) === fold(wanted));
  if (alike.length > 1)
    throw badRow(`Both ${quote(alike[0])} and ${quote(alike[1])} could be the field ${quote(wanted)}.`);
  return alike.at(0);
}

export function missingField(names: readonly string[], wanted: string): Error {
  return badRow(`There is no field ${quote(wanted)}, only ${quote(names)}.`);
}

/** NaN for empty text, and for the ways of writing that a value is unknown. */
export function numberOfText(text: string, field: string): number {
  const value = parseNumber(text);
  if (!Number.isNaN(value) || text.trim() === '' || meansUnknown(text.trim())) return value;
  throw badRow(`${quote(field)} must be a number with a decimal point and no separators, not ${quote(text)}.`);
}

/** As in a file, a regressor may also be a word: a flag such as `True`, or a category. */
export function regressorOfText(text: string, field: string): number {
  const word = meansUnknown(text.trim()) ? NaN : regressorOfWord(text.trim());
  return Number.isNaN(word) ? numberOfText(text, field) : word;
}

/** As in a file, a revision is a number or an ISO time. */
export function revisionOfText(text: string, field: string): number {
  const revision = parseRevision(text);
  if (!Number.isNaN(revision) || text === '') return revision;
  throw badRow(`${quote(field)} must be a number or an ISO time, not ${quote(text)}.`);
}

/** A key or id that came as a number. Past 2^53 its digits are no longer those that were sent. */
export function textOfNumber(value: number, field: string): string {
  if (Math.abs(value) > Number.MAX_SAFE_INTEGER)
    throw badRow(`${quote(field)} is too long a number to be exact. Send it as a string.`);
  return String(value);
}

export function checkText(text: string, field: string): string {
  if (text.length > MAX_TEXT_LENGTH) {
    throw badRow(`${quote(field)} is ${text.length} characters long, and the limit is ${MAX_TEXT_LENGTH}.`);
  }
  // Half of a surrogate pair would not survive UTF-8, and two different keys would become one.
  if (/\p{Cs}/u.test(text)) throw badRow(`${quote(field)} is not valid Unicode: ${quote(text)}.`);
  return text;
}
