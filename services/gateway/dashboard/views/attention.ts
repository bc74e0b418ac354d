/** What needs a look: the head of every list on the first page, or one list in full. */
import { h, type Child } from '../dom.js';
import { change, dateName, difference, horizonName, isKnown, leaning } from '../format.js';
import { numberFormat, periodCount, periodPhrase } from '../format.js';
import { nodeName } from '../names.js';
import { linkTo, linkToNode } from '../place.js';
import { hasNode, type Attention, type Page, type Run, type State } from '../state.js';
import { figures } from './figures.js';
import { forecastChart, shownTimeline } from './forecast-chart.js';
import { card, levelTabs, nodeLink, note, pager, table, title } from './parts.js';

type List = Attention['lists'][number];
type Item = List['items'][number];

interface Wording {
  readonly title: string;
  /** What the list holds, and what stands in its place when it is empty. */
  readonly about: (run: Run) => string;
  readonly none: string;
  /** The heading of the figure that ranks the list. */
  readonly stake: string;
  readonly figure: (item: Item) => string;
  readonly detail: (item: Item, run: Run) => string;
}

const volume: Pick<Wording, 'stake' | 'figure'> = {
  stake: 'Forecast',
  figure: ({ stake }) => numberFormat([stake])(stake),
};

const against = ({ forecast, actual, percent }: Item): string => {
  const format = numberFormat([forecast, actual]);
  return `Forecast ${format(forecast)}, actual ${format(actual)}${isKnown(percent) ? `: ${leaning(percent)}` : ''}`;
};

const WORDINGS: Record<List['kind'], Wording> = {
  change: {
    title: 'Largest changes',
    about: () => 'Since the previous forecast, before any adjustments.',
    none: 'no large change',
    stake: 'Change',
    figure: ({ before, after }) => difference(after, before),
    detail({ before, after }) {
      const format = numberFormat([before, after]);
      return `From ${format(before)} to ${format(after)}${before ? ` (${change(after, before)})` : ''}`;
    },
  },
  miss: {
    title: 'Largest misses',
    about: (run) => `Forecast minus actual, for ${periodPhrase(run.origin, run)}.`,
    none: 'no large miss',
    stake: 'Miss',
    figure: ({ forecast, actual }) => difference(forecast, actual),
    detail: against,
  },
  bias: {
    title: 'Persistent bias',
    about: () => 'Forecasts that keep missing on the same side.',
    none: 'no persistent bias',
    stake: 'Miss',
    figure: ({ forecast, actual }) => difference(forecast, actual),
    detail: ({ periods, percent }, run) =>
      `${isKnown(percent) ? leaning(percent) : 'Nothing came of the forecast'}, for ${periodCount(periods!, run)} in a row`,
  },
  finding: {
    ...volume,
    title: 'Findings',
    about: (run) => `What the model set aside, borrowed or doubted. Ranked by the ${horizonName(run)}.`,
    none: 'no finding',
    detail({ findings = [] }, run) {
      const { ds, text } = findings.at(-1)!;
      return `${dateName(ds, run)}: ${text}${findings.length > 1 ? ` And ${findings.length - 1} more.` : ''}`;
    },
  },
  fallback: {
    ...volume,
    title: 'Fallbacks',
    about: (run) => `On a simpler model than the one asked for. Ranked by the ${horizonName(run)}.`,
    none: 'no fallback',
    detail: ({ model, fallback }) => `Forecast by ${model}. Reason: ${fallback}.`,
  },
  new: {
    ...volume,
    title: 'New nodes',
    about: (run) => `The previous forecast did not have these. Ranked by the ${horizonName(run)}.`,
    none: 'no new node',
    detail: () => '',
  },
};

/** The lists that need no earlier forecast. */
const OF_ONE_RUN = ['finding', 'fallback'];

export function homeView(page: Page, { lists, previous }: Attention, state: State): Child {
  const { run, place } = page;
  const cards = lists
    .filter(({ total }) => total > 0)
    .map((list) => {
      const href = linkTo({ view: 'attention', kind: list.kind, level: place.level });
      const all = h('a', { href }, `See all ${list.total.toLocaleString('en-US')}`);
      return card(WORDINGS[list.kind].title, all, note(WORDINGS[list.kind].about(run)), itemTable(list, run));
    });
  const clear = lists.filter(({ kind, total }) => total === 0 && (previous !== null || OF_ONE_RUN.includes(kind)));
  const since =
    previous === null
      ? 'There is no earlier forecast yet, so changes and misses are still to come.'
      : `The previous forecast had them up to ${periodPhrase(previous, run)}.`;
  return [
    h(
      'div',
      { class: 'heading' },
      h(
        'div',
        {},
        title('What needs attention'),
        h('p', { class: 'quiet' }, `Actuals up to ${periodPhrase(run.origin, run)}. ${since}`),
      ),
      levelTabs(page, { view: 'attention' }),
    ),
    h('div', { class: 'pairs' }, cards),
    h(
      'p',
      { class: 'quiet', hidden: clear.length === 0 },
      `There is ${new Intl.ListFormat('en').format(clear.map(({ kind }) => WORDINGS[kind].none))}.`,
    ),
    hasNode(page) && [
      card(
        nodeName(page.node),
        h('a', { href: linkToNode(page.node) }, 'Open the forecast'),
        figures(page),
        forecastChart(page, shownTimeline(page, state.width), state),
      ),
    ],
  ];
}

export const attentionTitle = ({ lists: [{ kind }] }: Attention): string => WORDINGS[kind].title;

export function attentionView(page: Page, attention: Attention): Child {
  const [list] = attention.lists;
  const { about, none } = WORDINGS[list.kind];
  return [
    h(
      'div',
      { class: 'heading' },
      h('div', {}, title(attentionTitle(attention)), h('p', { class: 'quiet' }, about(page.run))),
      levelTabs(page, { view: 'attention', kind: list.kind }),
    ),
    h(
      'section',
      { class: 'card' },
      list.total > 0 ? itemTable(list, page.run) : note(`There is ${none}.`),
      pager(page.place, list.total),
    ),
  ];
}

function itemTable({ kind, items }: List, run: Run): Element {
  const { stake, figure, detail } = WORDINGS[kind];
  return table('nodes items', items, [
    { heading: 'Node', cell: (item) => [nodeLink(item), h('p', { class: 'quiet' }, detail(item, run))] },
    { heading: stake, cell: figure },
  ]);
}
