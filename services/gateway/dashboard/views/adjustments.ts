/** The trail of adjustments: all of it, or those that move one node. */
import { h, type Child } from '../dom.js';
import { counted, dateName, numberFormat, periodCount, periodWord } from '../format.js';
import { linkTo } from '../place.js';
import type { Adjustment, Page, Run } from '../state.js';
import { badge, card, entries, nodeLink, note, pager, title } from './parts.js';

const STATE_NAMES = { pending: 'Taking effect…', active: 'Active', expired: 'Past', withdrawn: 'Withdrawn' };

export function adjustmentsView({ run, place }: Page, { total, adjustments }: NonNullable<Page['adjustments']>): Child {
  const about = `${counted(total, 'adjustment')}, newest first. Each applies to the forecast as the earlier ones left it.`;
  const none = 'None yet. Open a node and choose Adjust, or edit the cells of a downloaded workbook and upload it.';
  return [
    h(
      'div',
      { class: 'heading' },
      h('div', {}, title('Adjustments'), total > 0 && h('p', { class: 'quiet' }, about)),
      h('p', { class: 'actions' }, h('button', { id: 'upload', class: 'button writes' }, 'Upload an edited workbook')),
    ),
    h('section', { class: 'card' }, total > 0 ? list(adjustments, run) : note(none), pager(place, total)),
  ];
}

export function adjustmentsCard({ run, adjustments: trail }: Page): Child {
  if (!trail?.total) return undefined;
  const all = trail.total > trail.adjustments.length && h('a', { href: linkTo({ view: 'adjustments' }) }, 'See all');
  return card('Adjustments', all, list(trail.adjustments, run));
}

/** Such as `+10%, 3 Nov 2012 to 26 Jan 2013`. */
export function effectOf({ value, change, from, to }: Adjustment, run: Run): string {
  const exact = (figure: number): string => figure.toLocaleString('en-US', { maximumSignificantDigits: 12 });
  const isOnce = from !== undefined && from === to;
  const each = isOnce ? '' : ` each ${periodWord(run)}`;
  const amount = change?.endsWith('%')
    ? change
    : change === undefined
      ? `set to ${exact(value!)}${each}`
      : `${Number(change) >= 0 ? '+' : ''}${exact(Number(change))}${each}`;
  const [first, last] = [from, to].map((ds) => ds && dateName(ds, run));
  const span = first && last ? `${first} to ${last}` : first ? `from ${first} on` : last ? `up to ${last}` : 'always';
  return `${amount.replace('-', '−')}, ${isOnce ? first : span}`;
}

function list(adjustments: readonly Adjustment[], run: Run): Element {
  return entries(
    adjustments.map((adjustment) => {
      const { id, state, withdrawn, outcome } = adjustment;
      return h(
        'div',
        { class: `adjustment ${state}` },
        h(
          'div',
          {},
          nodeLink(adjustment),
          [' ', h('span', { class: 'effect' }, effectOf(adjustment, run)), badge(STATE_NAMES[state])],
          h('p', { class: 'quiet' }, signed('Made', adjustment)),
          withdrawn && h('p', { class: 'quiet' }, signed('Withdrawn', withdrawn)),
          outcome && h('p', { class: outcome.helped ? 'good' : 'caution' }, outcomeText(outcome, run)),
        ),
        !withdrawn && state !== 'expired' && h('button', { class: 'button writes', 'data-withdraw': id }, 'Withdraw'),
      );
    }),
  );
}

function signed(verb: string, { at, by, reason }: Pick<Adjustment, 'at' | 'by' | 'reason'>): string {
  const time = new Date(at).toLocaleString('en-GB', { dateStyle: 'medium', timeStyle: 'short' });
  return `${verb}${by ? ` by ${by}` : ''} on ${time}${reason ? `: ${reason}` : ''}`;
}

function outcomeText(outcome: NonNullable<Adjustment['outcome']>, run: Run): string {
  const format = numberFormat([outcome.actual, outcome.forecast]);
  return (
    `It ${outcome.helped ? 'helped' : 'did not help'}: over ${periodCount(outcome.periods, run)} the forecast missed by ` +
    `${format(outcome.error)}, and unadjusted by ${format(outcome.unadjustedError)}.`
  );
}
