/** The parts that a model takes a series to be the sum of. */
import type { Calendar } from '../../../core/calendar/calendar.js';
import { DAY_MS } from '../../../core/calendar/civil.js';
import { drawChart } from './chart.js';
import type { Chart } from './line-chart.js';
import { counted } from './figures.js';
import { ACCENT, INK, QUIET } from './palette.js';
import { periodNoun, spanName } from './periods.js';
import { grid, type Sheet } from './sheet.js';

/** All arrays have a value for each period from `first` on. */
export interface Components {
  readonly calendar: Calendar;
  readonly first: number;
  /** NaN over the horizon. */
  readonly actuals: Float64Array;
  readonly parts: ReadonlyMap<string, Float64Array>;
}

const CYCLE_DAYS = new Map(Object.entries({ daily: 1, weekly: 7, monthly: 30.44, quarterly: 91.3, yearly: 365.25 }));
/** More cycles than these blur into a block, so then only the last is drawn. */
const MOST_CYCLES = 30;
const MOST_PARTS = 12;

export function componentsSheet(
  { calendar, first, actuals, parts }: Components,
  title: string,
  past = Infinity,
): Sheet {
  const known = actuals.findLastIndex(Number.isFinite) + 1;
  const from = Math.max(known - past, 0);
  const all = [...parts].sort(([a], [b]) => Number(b === 'trend') - Number(a === 'trend'));
  const sum = actuals.map((_, at) => all.reduce((total, [, values]) => total + values[at], 0));
  const line = (values: Float64Array, color: string, start = from): Chart['lines'][number] => ({
    color,
    first: first + start,
    values: values.subarray(start),
  });
  const charts: Omit<Chart, 'calendar'>[] = [
    { heading: 'The series', lines: [line(actuals, INK), { ...line(sum, ACCENT), weight: 1.2 }] },
    ...all.slice(0, MOST_PARTS).map(([name, values]) => {
      const cycle = cycleOf(name, calendar);
      const latest = cycle * MOST_CYCLES < values.length - from ? Math.round(cycle) + 1 : 0;
      const heading = name.startsWith('season_') ? `Season of ${counted(cycle, periodNoun(calendar))}` : name;
      return {
        heading: heading.charAt(0).toUpperCase() + heading.slice(1),
        caption: latest ? `One cycle: ${spanName(calendar, first + values.length - latest, latest)}` : undefined,
        lines: [line(values, ACCENT, latest ? values.length - latest : from)],
        including: name === 'trend' ? [] : [0],
        ...(latest && { origin: undefined }),
      };
    }),
    {
      heading: 'Remainder',
      caption: 'What the components leave unexplained',
      lines: [
        line(
          actuals.map((actual, at) => actual - sum[at]),
          QUIET,
        ),
      ],
    },
  ];
  const panels = charts.map(
    (chart, at): Sheet['body'] =>
      (width) =>
        drawChart({ calendar, origin: first + known - 1, ...chart }, width, at === 0 ? 180 : 125),
  );
  return {
    title,
    subtitle: `${spanName(calendar, first + from, actuals.length - from)}. The tinted periods are ahead. Each panel has its own scale.`,
    legend: [
      { name: 'Actual', color: INK, shape: 'line' },
      { name: 'The components, and their sum', color: ACCENT, shape: 'line' },
    ],
    notes: all.length > MOST_PARTS ? [`Shows the first ${MOST_PARTS} of ${all.length} components.`] : [],
    body: (width) => grid(panels, 1, width),
  };
}

/** The periods after which a part repeats, or NaN if it is no season. */
function cycleOf(name: string, calendar: Calendar): number {
  return Number(
    /^season_([\d.]+)$/.exec(name)?.[1] ?? ((CYCLE_DAYS.get(name) ?? NaN) * DAY_MS) / calendar.periodLength,
  );
}
