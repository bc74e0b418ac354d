/** Public holidays from the optional package date-holidays, which is large and so is loaded only for a country code. */
import type Holidays from 'date-holidays';
import { DAY_MS, dayOfDate, monthOf } from '../core/calendar/civil.js';
import { quote, TreecastError } from '../core/errors.js';
import type { WindowedEvent } from '../core/models/design/events.js';

/** A country, and optionally a state and a region in it: `US`, `DE-BY`, `DE-BY-A`. */
export const COUNTRY_CODE = /^[a-z]{2}(-[a-z0-9]{1,12}){0,2}$/i;

/** The package's rules mean little outside these years, and each year costs milliseconds. */
const FIRST_YEAR = 1900;
const LAST_YEAR = 2200;

/** The package gives GB no August holiday, since Scotland's falls on another day. */
const USUAL_PARTS = new Map([['GB', 'GB-ENG']]);

const countries = new Map<string, { rules: Holidays; years: Map<number, WindowedEvent[]> }>();

/** The public and bank holidays of every year that the days touch, by their English names. `code` is in capitals. */
export async function countryHolidays(code: string, firstDay: number, lastDay: number): Promise<WindowedEvent[]> {
  const country = countries.get(code) ?? {
    rules: await rulesOf(USUAL_PARTS.get(code) ?? code),
    years: new Map<number, WindowedEvent[]>(),
  };
  countries.set(code, country);
  const yearOf = (day: number): number => Math.floor(monthOf(day) / 12);
  const events: WindowedEvent[] = [];
  for (let year = Math.max(yearOf(firstDay), FIRST_YEAR); year <= Math.min(yearOf(lastDay), LAST_YEAR); year++) {
    const inYear = country.years.get(year) ?? holidaysIn(country.rules, year);
    country.years.set(year, inYear);
    events.push(...inYear);
  }
  return events;
}

/** Says which countries in the `holidays` setting are taken for one of their parts. */
export function holidayNotes(sources: readonly string[]): string[] {
  return [...USUAL_PARTS]
    .filter(([country]) => sources.some((source) => source.toUpperCase() === country))
    .map(
      ([country, part]) =>
        `Took the holidays of ${part} for ${country}. Other parts differ, as in August: name one to get its own.`,
    );
}

async function rulesOf(code: string): Promise<Holidays> {
  const { default: Rules } = await import('date-holidays').catch((cause: unknown) => {
    const remedy = 'Install it with `npm install date-holidays`, or give a table of names and dates.';
    throw new TreecastError('BAD_SETTING', `holidays ${quote(code)} needs the package date-holidays. ${remedy}`, {
      cause,
    });
  });
  const rules = new Rules();
  // The package answers for the whole country when it does not know a state, so each part is checked here.
  const known: string[] = [];
  for (const part of code.split('-')) {
    const choices = Object.keys(rules.query(known.at(0), known.at(1)) ?? {});
    const match = choices.find((choice) => choice.toUpperCase() === part);
    if (match === undefined) {
      const within = known.join('-');
      const remedy = !within
        ? "Give an ISO country code such as US, GB or DE, or a table's path."
        : `${within} has ${choices.length > 0 ? choices.join(', ') : 'no parts'}.`;
      throw new TreecastError('BAD_SETTING', `holidays ${quote(code)}: ${quote(part)} is not known. ${remedy}`);
    }
    known.push(match);
  }
  const [country, state, region] = known;
  rules.init({ country, state, region }, { languages: ['en'], types: ['public', 'bank'], timezone: 'UTC' });
  return rules;
}

function holidaysIn(rules: Holidays, year: number): WindowedEvent[] {
  return rules.getHolidays(year, 'en').flatMap(({ name, date, end, substitute }) => {
    const first = dayOfDate(+date.slice(0, 4), +date.slice(5, 7), +date.slice(8, 10));
    // Counted from the date, since a holiday may begin on the eve. A last day counts if it lasts past noon.
    const days = Math.max(Math.ceil(end.getTime() / DAY_MS - first - 0.5), 1);
    // A day off in lieu already lies in the window of the holiday that it stands for.
    return Array.from({ length: days }, (_, at): WindowedEvent => ({
      name,
      day: first + at,
      ...(substitute && { window: [0, 0] }),
    }));
  });
}
