import type { Calendar, CalendarSpec } from '../core/calendar/calendar.js';
import { DAY_MS, HOUR_MS, isoDate, isoDateTime, modulo, weekdayOf } from '../core/calendar/civil.js';
import { createCalendar, isSubDaily } from '../core/calendar/create-calendar.js';
import { anchorSetFor, type CalendarSettings, calendarSpecOf, readingRulesOf } from '../core/calendar/frequency.js';
import { inferFrequency, inferSteps, looseFrequency } from '../core/calendar/infer-frequency.js';
import { unevenCalendar } from '../core/calendar/uneven-calendar.js';
import { instantOf, parseStep } from '../core/calendar/parse-time.js';
import type { Grain, Stamp } from '../core/calendar/time-text.js';
import { type Zone, zoneOf } from '../core/calendar/zone.js';
import { messageOf, quote } from '../core/errors.js';
import { asText } from '../table/columns.js';
import { badCell, type Place } from '../table/reading.js';
import type { Column, TextColumn } from '../table/table.js';
import { isDate } from './column-kinds.js';
import { readStamps, type TimeRules } from './time-format.js';

/** What a time column says, for each entry of its dictionary. */
interface Times {
  readonly times: Float64Array;
  /** Undefined for steps. */
  readonly stamps?: Stamp[];
  readonly notes: string[];
}

const GRAINS: readonly Grain[] = ['moment', 'day', 'week', 'month', 'quarter', 'year'];

export interface ReadTimes {
  readonly calendar: Calendar;
  /** Each row's period. */
  readonly periods: Float64Array;
  /** The time of each entry of the column's dictionary. */
  readonly times: Float64Array;
  readonly notes: string[];
}

/** One format holds for the whole column, and the frequency is inferred unless it is set. */
export function readTimes(column: Column, settings: CalendarSettings, place: Place): ReadTimes {
  const texts = asText(column);
  const read = numberedDates(texts, settings, place) ?? timesOf(texts, settings, place);
  const calendar = createCalendar(
    settings.frequency ? calendarSpecOf(settings) : inferSpec(read, texts, settings, place),
  );
  if (read.stamps) checkEven(read.times, calendar, settings, texts, place);
  const byCode = read.times.map((time) => calendar.periodOf(time));
  const periods = new Float64Array(texts.codes.length);
  for (let row = 0; row < periods.length; row++) periods[row] = byCode[texts.codes[row]];
  return {
    calendar,
    periods,
    times: read.times,
    notes: [...read.notes, ...cautions(read, texts, calendar), ...weekNote(read, texts, calendar, settings)],
  };
}

/**
 * The column in ISO text, which means the same on its own as it did among its neighbours, and each entry's time. Local
 * times stay local, so that the zone of whoever reads them applies.
 */
export function canonicalTimes(
  column: TextColumn,
  settings: CalendarSettings,
  place: Place,
): { column: TextColumn; times: Float64Array; notes: string[] } {
  const { times, stamps, notes } = timesOf(column, settings, place);
  const spell = ({ wall, offsetMs, grain }: Stamp): string =>
    grain === 'moment' ? isoDateTime(wall, offsetMs) : isoDate(wall / DAY_MS);
  const dictionary = stamps ? stamps.map(spell) : Array.from(times, String);
  return {
    column: { kind: 'text', name: column.name, dictionary, codes: column.codes },
    times,
    notes,
  };
}

function timesOf(column: TextColumn, settings: CalendarSettings, place: Place): Times {
  const { header: name = column.name, dictionary, codes } = column;
  if (codes.includes(-1)) {
    throw badCell(
      place(codes.indexOf(-1)),
      name,
      'the time is empty. Fill it in, or delete the row if it is a total or a note.',
    );
  }
  const notes: string[] = [];
  const spec = settings.frequency ? calendarSpecOf(settings) : { unit: undefined, ...readingRulesOf(settings) };
  const rules: TimeRules = {
    ...spec,
    refuse: (code, problem) => badCell(place(codes.indexOf(code)), name, problem),
    note: (sentence) => notes.push(sentence),
  };
  let stamps = readStamps(dictionary, rules);
  if (!stamps) {
    const stepOf = (text: string, code: number): number => {
      try {
        return parseStep(text);
      } catch (error) {
        throw rules.refuse(code, messageOf(error));
      }
    };
    return { times: Float64Array.from(dictionary, stepOf), notes };
  }

  // Midnights with an offset are how programs write dates. Unless the settings speak, the offset says where days begin.
  const areDates = stamps.every(({ wall }) => wall % DAY_MS === 0) && stamps.some(({ offsetMs }) => offsetMs);
  if (areDates && !spec.unit && spec.timeZone === 'UTC') {
    stamps = stamps.map(({ wall }) => ({ wall, grain: 'day' }));
    notes.push(`Read times such as ${quote(dictionary[0])} as the dates that they show.`);
  }
  const zone = zoneOf(spec.timeZone);
  return { times: Float64Array.from(stamps, (stamp) => instantOf(stamp, zone)), stamps, notes };
}

/** Under `frequency: step`, the dates of a calendar with uneven periods are numbered from 1. */
function numberedDates(column: TextColumn, settings: CalendarSettings, place: Place): Times | undefined {
  const spec = settings.frequency ? calendarSpecOf(settings) : undefined;
  if (spec?.unit !== 'step' || spec.multiple > 1 || !column.dictionary.every(isDate)) return undefined;
  const { times, notes } = timesOf(column, { ...settings, frequency: 'day' }, place);
  const uneven = unevenCalendar(times);
  if (!uneven) return undefined;
  const dates = [...uneven.stepOf.keys()];
  const ends = [dates[0], dates.at(-1)!].map(
    (time) => `${quote(column.dictionary[times.indexOf(time)])} is ${uneven.stepOf.get(time)}`,
  );
  return {
    times: times.map((time) => uneven.stepOf.get(time)!),
    notes: [...notes, `Numbered the dates as steps: ${ends.join(', and ')}.`],
  };
}

/** Read as weeks or days, such dates would be mostly zeros; and as months, 4-4-5 has two in some and none in others. */
function checkEven(
  times: Float64Array,
  calendar: Calendar,
  settings: CalendarSettings,
  column: TextColumn,
  place: Place,
): void {
  const { unit, multiple } = calendar.spec;
  const isFine = !settings.frequency && multiple === 1 && ['day', 'businessDay', 'week'].includes(unit);
  const uneven = isFine || (unit === 'month' && multiple === 1) ? unevenCalendar(times) : undefined;
  if (!uneven) return;
  const periods = new Set(Array.from(uneven.stepOf.keys(), (time) => calendar.periodOf(time)));
  if (!isFine && (!uneven.isOfWeeks || periods.size === uneven.stepOf.size)) return;
  const other = uneven.perYear % 12 === 0 && uneven.perYear > 12 ? '; or frequency to month, to add them up' : '';
  throw badCell(
    place(0),
    column.header ?? column.name,
    `the dates mark ${uneven.perYear} periods a year that are not evenly spaced, as in a 4-4-5 calendar or with half ` +
      `months. Set frequency to step and season to ${uneven.perYear}, to number them${other}.`,
  );
}

function inferSpec(
  { times, stamps }: Times,
  column: TextColumn,
  settings: CalendarSettings,
  place: Place,
): CalendarSpec {
  const rules = readingRulesOf(settings);
  if (!stamps) return { ...inferSteps(times), ...rules };
  const grain = GRAINS.find((finest) => stamps.some((stamp) => stamp.grain === finest)) ?? 'day';
  const frequency = inferFrequency(times, rules.timeZone, grain);
  if (!frequency) {
    const remedy = 'Set frequency to the period in which to add them up, such as hour or day';
    throw badCell(
      place(0),
      column.header ?? column.name,
      `times such as ${quote(column.dictionary[0])} are not evenly spaced. ${remedy}.`,
    );
  }
  const isDaily = frequency.multiple === 1 && (frequency.unit === 'day' || frequency.unit === 'businessDay');
  const loose = isDaily ? looseFrequency(times) : undefined;
  if (loose) {
    const code = times.indexOf(loose.stray);
    throw badCell(
      place(column.codes.indexOf(code)),
      column.header ?? column.name,
      `${quote(column.dictionary[code])} is out of step with the other times, which are about a ${loose.unit} apart. ` +
        `Correct it, or set frequency to ${loose.unit}, or to day if that is meant.`,
    );
  }
  return {
    ...frequency,
    anchor: anchorSetFor(frequency.unit, frequency.multiple, settings) ?? frequency.anchor,
    ...rules,
  };
}

/** The ways in which times that were read rightly may still land in a period that the user did not mean. */
function cautions({ times, stamps }: Times, { dictionary }: TextColumn, { spec }: Calendar): string[] {
  if (!stamps) return [];
  const zone = zoneOf(spec.timeZone);
  const localOf = (at: number): number => times[at] + zone.offsetAt(times[at]);
  const about = (at: number, caution: string): string[] => (at < 0 ? [] : [`${quote(dictionary[at])} ${caution}.`]);
  if (isSubDaily(spec.unit)) {
    const caution = `is repeated or skipped by a clock change in ${spec.timeZone}, so two hours' rows may share a period. Write times with their offsets`;
    return about(
      stamps.findIndex((stamp) => isUnclear(stamp, zone)),
      caution,
    );
  }

  const clocks = new Set(stamps.map(({ wall }) => modulo(wall, DAY_MS)));
  const likeDates = clocks.size <= 2 && stamps.every(({ offsetMs }) => offsetMs !== undefined);
  const shifted = likeDates ? stamps.findIndex((_, at) => modulo(localOf(at), DAY_MS) >= 12 * HOUR_MS + 1) : -1;
  const weekend =
    spec.unit === 'businessDay' ? stamps.findIndex((_, at) => weekdayOf(Math.floor(localOf(at) / DAY_MS)) > 4) : -1;
  const fiscal = spec.fiscalYearStart ? stamps.findIndex(({ grain }) => grain === 'quarter' || grain === 'year') : -1;
  const dateOf = (at: number): string => (at < 0 ? '' : isoDate(Math.floor(localOf(at) / DAY_MS)));
  return [
    ...about(shifted, `falls on ${dateOf(shifted)} in ${spec.timeZone}. If days begin elsewhere, set timeZone`),
    ...about(weekend, 'is on a weekend, which counts towards the Friday before it'),
    ...about(fiscal, `begins on ${dateOf(fiscal)}: a fiscal year is named after the year in which it ends`),
  ];
}

/** Inferred weeks begin on the data's weekday, and those of `frequency: week` on Monday. */
function weekNote(
  { times }: Times,
  { dictionary }: TextColumn,
  calendar: Calendar,
  settings: CalendarSettings,
): string[] {
  const isUnanchored = settings.frequency && !settings.frequency.includes('-') && settings.weekStart === undefined;
  if (calendar.spec.unit !== 'week' || !isUnanchored || times.length < 3) return [];
  const daysIn = (time: number): number => Math.round((time - calendar.startOf(calendar.periodOf(time))) / DAY_MS);
  const first = daysIn(times[0]);
  if (first === 0 || times.some((time) => daysIn(time) !== first)) return [];
  const start = calendar.label(calendar.periodOf(times[0]));
  return [
    `${quote(dictionary[0])} counts towards the week that begins on ${start}. If such dates begin their weeks, set weekStart.`,
  ];
}

/** Whether a clock change repeats or skips this local time. */
export function isUnclear({ wall, offsetMs }: Stamp, zone: Zone): boolean {
  if (offsetMs !== undefined) return false;
  const offsets = [zone.offsetAt(wall - DAY_MS), zone.offsetAt(wall + DAY_MS)];
  return offsets[0] !== offsets[1] && offsets.filter((offset) => zone.offsetAt(wall - offset) === offset).length !== 1;
}
