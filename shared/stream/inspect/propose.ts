/** Guesses settings from the names and values of a sample's fields. It is a start for a person to check. */
import type { Options } from '../../config/settings.js';
import { createCalendar } from '../../core/calendar/create-calendar.js';
import { calendarSpecOf } from '../../core/calendar/frequency.js';
import { timeWithoutSchema } from '../../input/feed/debezium.js';
import { asText } from '../../input/feed/row-mapper.js';
import { unlessBad } from '../rows/fields.js';
import type { Survey } from './survey.js';

/** Each is matched against the words of a path, likeliest first. */
const TIME_WORDS = [
  /^ds$/,
  /\b(ordered|occurred|sold|placed|event)\b/,
  /\b(date|day|time|timestamp|ts|at|period|month|week)$/,
];
const VALUE_WORDS = [/^y$/, /\b(qty|quantity|units|n|count)$/, /\b(amount|sales|revenue|total|value|volume|demand)\b/];
const KEY_WORDS = [
  /\b(country|region|state|city|zone)\b/,
  /\b(store|shop|site|warehouse|branch|meter)\b/,
  /\b(category|dept|brand|item|sku|product)\b/,
];
const ID_WORDS = /\b(id|uuid|code|number|no)$/;
const KIND_WORDS = /\b(kind|type|status|event|action)$/;
const BOOKKEEPING_WORDS = /\b(updated|modified|version|currency|email|name|note|comment)\b/;

const MOST_KEYS = 3;
const MOST_KINDS = 8;

export interface Proposal {
  readonly settings: Options;
  /** What to check or add, in whole sentences. */
  readonly advice: readonly string[];
}

interface Candidate {
  readonly path: string;
  /** `order.shopId` is `order shop id`. */
  readonly words: string;
  /** Those that are not null. */
  readonly values: readonly unknown[];
  readonly distinct: readonly string[];
}

const days = createCalendar(calendarSpecOf({ frequency: 'day', timeZone: 'UTC' }));

/** The place of the first pattern that fits; past the last if none does. */
const rankIn = (patterns: readonly RegExp[], { words }: Candidate): number =>
  (patterns.findIndex((pattern) => pattern.test(words)) + patterns.length + 1) % (patterns.length + 1);

const best = (candidates: readonly Candidate[], rank: (candidate: Candidate) => number): Candidate[] =>
  candidates.toSorted((a, b) => rank(a) - rank(b));

export function propose(survey: Survey): Proposal {
  const all = candidatesOf(survey);
  const timesOf = ({ values }: Candidate): (number | undefined)[] =>
    values.map((value) => {
      const given = survey.hasChanges && !survey.hasSchema ? timeWithoutSchema(value) : value;
      return unlessBad(() => days.parse(given as string));
    });
  const isNamedTime = (field: Candidate): boolean => rankIn(TIME_WORDS, field) < TIME_WORDS.length;
  // Most numbers could be a date of some kind, so a number must also have the name of one.
  const times = all.filter((field) => (isNamedTime(field) || !isNumeric(field)) && isMostly(timesOf(field)));
  const numbers = all.filter((field) => isNumeric(field) && !times.includes(field) && !ID_WORDS.test(field.words));
  const isInArray = ({ path }: Candidate): boolean => arrayOf(path, survey) !== undefined;
  const value = best(numbers, (field) => 2 * rankIn(VALUE_WORDS, field) - +isInArray(field)).at(0);
  const each = value && arrayOf(value.path, survey);
  const isInReach = ({ path }: Candidate): boolean => `${each}.`.startsWith(`${arrayOf(path, survey) ?? each}.`);

  const time = best(
    times.filter(isInReach),
    (field) => rankIn(TIME_WORDS, field) + 10 * +BOOKKEEPING_WORDS.test(field.words),
  ).at(0);
  const labels = all.filter((field) => isInReach(field) && field !== value && !times.includes(field));
  const kinds = labels.filter(({ words, distinct }) => KIND_WORDS.test(words) && distinct.length <= MOST_KINDS);
  const keys = best(
    labels.filter((field) => !kinds.includes(field) && mayBeKey(field)),
    (field) => rankIn(KEY_WORDS, field),
  );
  const named = keys.filter((field) => rankIn(KEY_WORDS, field) < KEY_WORDS.length);
  const chosen = new Map(
    (named.length > 0 ? named : keys).toReversed().map((field) => [columnOf(field), field] as const),
  );
  const levels = [...chosen].reverse().slice(0, MOST_KEYS);

  const sources = [
    ...levels.map(([name, { path }]) => [name, path]),
    ['ds', time?.path ?? '$timestamp'],
    ['y', value?.path ?? 1],
  ];
  const fields = Object.fromEntries(sources.filter(([name, path]) => name !== path)) as Record<string, string | number>;
  const settings: Options = {
    ...(survey.hasChanges && { changes: 'debezium' }),
    ...(each !== undefined && { each }),
    ...(Object.keys(fields).length > 0 && { fields }),
    ...(levels.length > 0 && { levels: levels.map(([name]) => name).join('/') }),
    frequency: time && areMonthStarts(timesOf(time)) ? 'month' : 'day',
  };
  const others = (what: string, candidates: readonly Candidate[]): string[] =>
    candidates.length > 0
      ? [
          `Other fields that could be ${what}: ${candidates
            .slice(0, 8)
            .map(({ path }) => path)
            .join(', ')}.`,
        ]
      : [];
  const advice = [
    ...(value ? [] : ['No field looks like an amount, so y counts the records.']),
    ...kinds.map(
      ({ path, distinct }) =>
        `To keep only some rows, add where: ${JSON.stringify({ [path]: distinct })}, less the others.`,
    ),
    ...others(
      'y',
      numbers.filter((field) => field !== value),
    ),
    ...others(
      'ds',
      times.filter((field) => field !== time),
    ),
    ...others(
      'keys',
      keys.filter((field) => !levels.some(([, own]) => own === field)),
    ),
    'Check frequency, and set timeZone if days do not begin at midnight in UTC.',
  ];
  return { settings, advice };
}

function candidatesOf({ values: byPath }: Survey): Candidate[] {
  return [...byPath].flatMap(([path, given]) => {
    const values = given.filter((value) => typeof asText(value) === 'string');
    if (values.length === 0 || /^(__|\$)/.test(path)) return [];
    const words = path
      .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
      .toLowerCase()
      .replace(/[._\- ]+/g, ' ');
    return { path, words, values, distinct: [...new Set(values.map(String))] };
  });
}

const isMostly = (found: readonly unknown[]): boolean =>
  found.filter((item) => item !== undefined && item !== false).length >= 0.8 * found.length;

const isNumeric = ({ values }: Candidate): boolean =>
  isMostly(values.map((value) => typeof value === 'number' || /^-?\d+(\.\d+)?$/.test(String(value))));

/** A key's values repeat, though a small sample may not show it. A number must have the name of a key. */
function mayBeKey(field: Candidate): boolean {
  const { words, values, distinct } = field;
  if (rankIn(KEY_WORDS, field) < KEY_WORDS.length)
    return (
      !isNumeric(field) || ID_WORDS.test(words) || KEY_WORDS.some((pattern) => pattern.test(words.split(' ').at(-1)!))
    );
  return (
    !isNumeric(field) &&
    !BOOKKEEPING_WORDS.test(words) &&
    typeof values[0] === 'string' &&
    distinct.length <= 0.8 * values.length
  );
}

/** `shop` for `shop.id`, and `sku` for `lines.sku`. */
function columnOf({ path }: Candidate): string {
  const steps = path.split('.');
  const name = steps.length > 1 && /^(id|code|name)$/i.test(steps.at(-1)!) ? steps.at(-2)! : steps.at(-1)!;
  return name.replace(/[^\p{L}\p{N}_]/gu, '_');
}

/** The innermost array that a path runs through. */
const arrayOf = (path: string, { arrays }: Survey): string | undefined =>
  [...arrays]
    .filter((array) => path.startsWith(`${array}.`))
    .sort((a, b) => b.length - a.length)
    .at(0);

function areMonthStarts(times: readonly (number | undefined)[]): boolean {
  const distinct = [...new Set(times)].filter((time) => time !== undefined);
  return distinct.length > 1 && distinct.every((time) => new Date(time).toISOString().endsWith('-01T00:00:00.000Z'));
}
