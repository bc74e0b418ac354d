/** Beside every page: the run and why it was made, alerts, accuracy by level and rejected rows. */
import { h, type Child } from '../dom.js';
import { age, capitalized, counted, dateName, numberFormat, percent, periodWord, sumOf } from '../format.js';
import { levelName } from '../names.js';
import { linkTo } from '../place.js';
import type { Page, Run, State, Status } from '../state.js';
import { card, downloadLink, entries, nodeLink, note, table } from './parts.js';

const SHOWN_AT_FIRST = 3;

/** Other reasons speak for themselves. */
const REASONS = new Map(
  Object.entries({
    'first run': 'the first data',
    'new period': 'new actuals',
    adjustment: 'an adjustment',
    settings: 'new settings',
    retry: 'a retry',
    repair: 'a repair of the history',
    backtest: 'a backtest',
    file: 'the file',
  }),
);

const count = (figure: number): Element => h('span', { class: 'count' }, figure.toLocaleString('en-US'));

function folded(items: Child[]): Child {
  const rest = items.slice(SHOWN_AT_FIRST);
  return [
    entries(items.slice(0, SHOWN_AT_FIRST)),
    rest.length > 0 && h('details', {}, h('summary', {}, `${rest.length} earlier`), entries(rest)),
  ];
}

export function sideView({ page, status, skewMs, alerts, rejections }: State): Child {
  return [
    page && [runCard(page.run, status, Date.now() + skewMs), levelsCard(page), alertsCard(page.run, alerts)],
    rejections && rejections.total > 0 && rejectionsCard(rejections),
  ];
}

function runCard(run: Run, status: Status | undefined, nowMs: number): Element {
  const { publishedAt, reasons, adjustments = 0 } = run;
  const stream = status?.stream;
  const fallbacks = sumOf(Object.values(run.fallbacks));
  const published = h('time', { datetime: publishedAt, title: new Date(publishedAt).toLocaleString() });
  published.append(age(publishedAt, nowMs));
  const lag = !stream ? 'Unknown' : stream.lag > 0 ? counted(stream.lag, 'record') : 'None';
  const facts: [string, Child][] = [
    ['File', status?.file && h('span', { title: status.file }, status.file.split(/[/\\]/).at(-1))],
    ['Latest actuals', dateName(run.origin, run)],
    ['Published', published],
    ['Made for', reasons && capitalized(reasons.map((reason) => REASONS.get(reason) ?? reason).join(', '))],
    ['Input lag', !status?.file && lag],
    ['Reconciled by', run.method],
    [
      'Follows',
      adjustments > 0 && h('a', { href: linkTo({ view: 'adjustments' }) }, counted(adjustments, 'adjustment')),
    ],
    [
      'Fallbacks',
      fallbacks > 0 && h('a', { href: linkTo({ view: 'attention', kind: 'fallback' }) }, counted(fallbacks, 'node')),
    ],
  ];
  return card(
    'This run',
    undefined,
    h(
      'dl',
      { class: 'facts' },
      facts.map(([name, value]) => value && [h('dt', {}, name), h('dd', {}, value)]),
    ),
    !status?.file && h('p', { class: 'quiet note waiting' }, stream && nextRun(stream.waiting, run)),
  );
}

/** The usual states in a planner's words, and a hold-up in the operator's. */
function nextRun(waiting: NonNullable<Status['stream']>['waiting'], run: Run): string {
  if (waiting.for === 'data') return `The next run comes when the actuals of another ${periodWord(run)} are complete.`;
  if (waiting.for === 'shards') return 'The next run is being computed.';
  if (waiting.for === 'pause') return 'The stream is between runs.';
  return `The next run is waiting for ${waiting.detail}.`;
}

function alertsCard(run: Run, alerts: State['alerts']): Element {
  if (!alerts?.total)
    return card('Alerts', undefined, note('None. An alert shows here when an actual falls far outside its forecast.'));
  const items = alerts.alerts.map((alert) => {
    const format = numberFormat([alert.actual, alert.forecast]);
    const isAbove = alert.deviations > 0;
    const also = alert.nodes > 1 ? ` It shows in ${counted(alert.nodes - 1, 'related node')} too.` : '';
    const worst = alert.related.at(0);
    return [
      h('span', { class: 'mark', 'aria-hidden': 'true' }, isAbove ? '▲ ' : '▼ '),
      nodeLink(alert),
      h(
        'p',
        { class: 'quiet' },
        `${dateName(alert.ds, run)}: ${format(alert.actual)}, `,
        `far ${isAbove ? 'above' : 'below'} the forecast of ${format(alert.forecast)}.${also}`,
        worst && [' Most of all: ', nodeLink(worst), '.'],
      ),
    ];
  });
  return card('Alerts', count(alerts.total), folded(items));
}

function levelsCard({ run, levels: { levels } }: Page): Element {
  const isScored = run.accuracy.length > 0;
  const interval = run.accuracy.at(0)?.interval;
  const link = (level: string, text: string): Element =>
    h('a', { href: linkTo(level === run.levels[0] ? { level } : { q: '', level }) }, text);
  return card(
    'Levels',
    undefined,
    table('levels', levels, [
      { heading: 'Level', cell: ({ level }) => link(level, levelName(level)) },
      { heading: 'Nodes', cell: ({ level, nodes }) => link(level, nodes.toLocaleString('en-US')) },
      isScored && { heading: 'Error', cell: ({ accuracy }) => percent(accuracy?.wape ?? NaN) },
      !!interval && { heading: 'In range', cell: ({ accuracy }) => percent(accuracy?.coverage ?? NaN) },
    ]),
    isScored
      ? note(
          'Error is recent misses as a share of actuals (WAPE).',
          !!interval && ` About ${interval}% of actuals should be in range.`,
        )
      : note('Accuracy shows here once a period that was forecast has closed.'),
    h('p', { class: 'downloads' }, 'All forecasts', [
      downloadLink('Excel', 'xlsx'),
      downloadLink('CSV', 'csv'),
      downloadLink('Arrow', 'arrow'),
    ]),
  );
}

function rejectionsCard({ total, rejections }: NonNullable<State['rejections']>): Element {
  const items = rejections.map(({ reason, original, rows }) => [
    h('p', {}, reason, rows > 1 && ` (${counted(rows, 'row')})`),
    original && h('code', {}, original.length > 160 ? `${original.slice(0, 160)}…` : original),
  ]);
  return card('Rejected input', count(total), folded(items));
}
