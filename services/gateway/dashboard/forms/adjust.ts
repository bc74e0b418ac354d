/** The forms that make and withdraw adjustments. */
import { post } from '../api.js';
import { h } from '../dom.js';
import { difference, numberFormat, periodCount, periodWord, sumOf } from '../format.js';
import { nodeName } from '../names.js';
import type { Adjustment, NodePage, Run } from '../state.js';
import { timelineOf } from '../timeline.js';
import { effectOf } from '../views/adjustments.js';
import { note } from '../views/parts.js';
import { field, input, openForm, textOf } from './dialog.js';

const WORKBOOK_TYPE = 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet';

const select = (name: string, texts: readonly string[], selected = 0): Element =>
  h(
    'select',
    { name },
    texts.map((text, value) => h('option', { value, selected: value === selected }, text)),
  );

interface Way {
  readonly text: string;
  readonly apply: (forecast: number, figure: number) => number;
  readonly request: (figure: number) => { change: string | number } | { value: number };
}

const waysFor = (period: string): Way[] => [
  {
    text: 'Change by a percentage',
    apply: (forecast, figure) => forecast * (1 + figure / 100),
    request: (figure) => ({ change: `${figure < 0 ? '' : '+'}${figure}%` }),
  },
  {
    text: `Change each ${period} by an amount`,
    apply: (forecast, figure) => forecast + figure,
    request: (change) => ({ change }),
  },
  { text: `Set each ${period} to a value`, apply: (_, figure) => figure, request: (value) => ({ value }) },
];

export function openAdjustForm(page: NodePage): void {
  const { run, node } = page;
  const { level, unique_id, points } = node;
  const { names } = timelineOf(page, 0);
  const ways = waysFor(periodWord(run));
  // The gateway takes an id once, so sending again after a lost answer cannot adjust twice.
  const id = Array.from(crypto.getRandomValues(new Uint8Array(5)), (byte) => byte.toString(16).padStart(2, '0')).join(
    '',
  );
  const read = (values: FormData) => {
    const [way, from, to] = ['way', 'from', 'to'].map((name) => Number(values.get(name)));
    const span = points.slice(Math.min(from, to), Math.max(from, to) + 1);
    return { way: ways[way], figure: parseFloat(textOf(values, 'figure')), span };
  };
  openForm({
    title: `Adjust ${nodeName(node)}`,
    button: 'Save adjustment',
    fields: [
      h(
        'div',
        { class: 'row' },
        field(
          'How',
          select(
            'way',
            ways.map(({ text }) => text),
          ),
        ),
        field('Figure', input('figure', { type: 'number', step: 'any', placeholder: '10 or -10', autofocus: true })),
      ),
      h(
        'div',
        { class: 'row' },
        field('From', select('from', names)),
        field('To', select('to', names, names.length - 1)),
      ),
      note(
        node.children.length > 0 && 'It is shared among all that lies below this node. ',
        'The totals above move with it, and nothing else does. It applies on top of earlier adjustments.',
      ),
    ],
    preview(values) {
      const { way, figure, span } = read(values);
      const before = sumOf(span.map(({ forecast }) => forecast));
      const results = span.map(({ forecast }) => way.apply(forecast!, figure));
      const [after, format] = [sumOf(results), numberFormat([before])];
      const lead = `Over ${periodCount(span.length, run)}: ${format(before)}`;
      if (Number.isNaN(figure)) return `${lead} now.`;
      const floor = results.some((value) => value < 0) && ' A forecast that may not be negative stops at zero.';
      return [`${lead} becomes `, h('b', {}, format(after)), ` (${difference(after, before)}).`, floor];
    },
    send(values, signature) {
      const { way, figure, span } = read(values);
      const periods = { from: span[0].ds, to: span.at(-1)!.ds };
      return post('adjustments', { id, level, unique_id, ...periods, ...way.request(figure), ...signature });
    },
  });
}

export function openWithdrawForm(adjustment: Adjustment, run: Run): void {
  openForm({
    title: 'Withdraw this adjustment?',
    button: 'Withdraw',
    fields: [
      h('p', {}, `${nodeName(adjustment)}: ${effectOf(adjustment, run)}`),
      note('The forecast goes back to what it is without it. It stays in the list.'),
    ],
    isReasonOptional: true,
    send: (_, signature) => post('withdrawals', { id: adjustment.id, ...signature }),
  });
}

export function openUploadForm(): void {
  openForm({
    title: 'Upload an edited workbook',
    button: 'Upload',
    fields: [
      field('Workbook', input('workbook', { type: 'file', accept: '.xlsx' })),
      note('Each forecast cell that was changed since the download becomes an adjustment.'),
    ],
    send: (values, signature) =>
      post('adjustments', new Blob([values.get('workbook')!], { type: WORKBOOK_TYPE }), signature),
  });
}
