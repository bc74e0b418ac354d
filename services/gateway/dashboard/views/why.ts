/** Why a forecast is what it is: what came in since the last, and the steps from the model's parts to the number. */
import { h, type Child } from '../dom.js';
import { calendarOf, capitalized, change, horizonName, numberFormat } from '../format.js';
import { periodCount, periodPhrase, periodWord, sumOf } from '../format.js';
import type { NodePage, State } from '../state.js';
import { indexOf, isAdjusted, type Timeline } from '../timeline.js';
import { sincePrevious } from './figures.js';
import { card, note, table } from './parts.js';

/** Any other part is a regressor, under its own name. */
const PART_NAMES = new Map(
  Object.entries({
    level: 'Level and trend',
    trend: 'Level and trend',
    daily: 'Time of day',
    weekly: 'Day of the week',
    monthly: 'Day of the month',
    yearly: 'Time of year',
    days: 'Length of the month',
    borrowed: 'Season of a parent',
    doubt: 'Chance that it has stopped',
  }),
);

interface Step {
  readonly name: string;
  readonly values: Float64Array;
  /** A sum of the steps above it, and not a change. */
  readonly isSum?: boolean;
}

export function whyCard(page: NodePage, timeline: Timeline, { pointedAt }: State): Element {
  const { ahead, names, forecast, parts } = timeline;
  const at = Math.max(indexOf(timeline, pointedAt), ahead);
  const isByMonth = timeline.calendar !== calendarOf(page.run);
  const steps = stepsOf(page, timeline);
  const [plain, signed] = [numberFormat(forecast), numberFormat(forecast, 'exceptZero')];
  const cell = (step: Step, value: number): Child =>
    step.isSum ? h('b', {}, plain(value)) : (step === steps[0] ? plain : signed)(value);
  return card(
    'Why',
    undefined,
    h('p', {}, whatChanged(page)),
    table('steps', steps, [
      { heading: 'Part', cell: ({ name, isSum }) => (isSum ? h('b', {}, name) : name) },
      { heading: names[at], cell: (step) => cell(step, step.values[at]) },
      names.length - ahead > 1 && {
        heading: isByMonth ? `All ${names.length - ahead} months` : capitalized(horizonName(page.run)),
        cell: (step) => cell(step, sumOf(step.values.subarray(ahead))),
      },
    ]),
    note(
      'Point at a period in the chart to see its parts. Reconciling makes every level add up. ',
      `Model: ${page.node.model}.`,
      parts.size === 0 && ' Its parts show here if it has any and the setting publishComponents is on.',
    ),
  );
}

function stepsOf({ run }: NodePage, timeline: Timeline): Step[] {
  const { forecast, statistical, base, parts, isPinned } = timeline;
  const minus = (a: Float64Array, b: Float64Array): Float64Array => a.map((value, at) => value - b[at]);
  const nameOf = (part: string): string => {
    const season = Number(/^season_([\d.]+)$/.exec(part)?.[1]);
    if (season) return `Season of ${periodCount(season, run)}`;
    return PART_NAMES.get(part) ?? capitalized(part.replace(/^regressor_/, ''));
  };
  const steps: Step[] = [...parts]
    .filter(([, values], at) => at === 0 || values.some((value) => Math.abs(value) > 0))
    .map(([part, values]) => ({ name: nameOf(part), values }));
  // A transform, or the floor at zero, can leave a gap between the parts and the model's forecast.
  const rest = steps.reduce((left, { values }) => minus(left, values), base);
  if (parts.size > 0 && rest.some((value, at) => Math.abs(value) > 1e-6 * Math.max(Math.abs(base[at]), 1)))
    steps.push({ name: 'Other', values: rest });
  steps.push(
    { name: 'Own model', values: base, isSum: true },
    { name: isPinned.includes(true) ? 'Reconciling and the pin' : 'Reconciling', values: minus(statistical, base) },
  );
  if (isAdjusted(timeline)) steps.push({ name: 'Adjustments', values: minus(forecast, statistical) });
  return [...steps, { name: 'Forecast', values: forecast, isSum: true }];
}

function whatChanged(page: NodePage): string | undefined {
  const { run, past } = page;
  const since = sincePrevious(page);
  if (!since) return undefined;
  const { origin, points } = past.past[0];
  const format = numberFormat([since.before, since.after]);
  const moved =
    `The forecast made after ${periodPhrase(origin, run)} had ${format(since.before)} for the ` +
    `${periodCount(since.periods, run)} that both cover, and this one has ${format(since.after)}.` +
    (since.adjusted
      ? ` Adjustments make up ${numberFormat([since.after], 'exceptZero')(since.adjusted)} of that.`
      : '');
  const closed = points.filter(({ y }) => y !== null);
  if (closed.length === 0) return moved;
  const [actual, expected] = [sumOf(closed.map(({ y }) => y)), sumOf(closed.map(({ forecast }) => forecast))];
  const one = numberFormat([actual, expected]);
  const span = closed.length === 1 ? `The ${periodWord(run)}` : `The ${periodCount(closed.length, run)}`;
  const gap = expected ? ` (${change(actual, expected)})` : '';
  return `${moved} ${span} since then came in at ${one(actual)}, against a forecast of ${one(expected)}${gap}.`;
}
