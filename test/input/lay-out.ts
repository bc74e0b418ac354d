/** Lays a table of regions, products and months out as a report would. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import fc from 'fast-check';
import Papa from 'papaparse';
import { HEADINGS, MONTH_NAMES, MONTHS } from '../support/planning.js';
import { addressOf, workbookOf } from '../support/workbook.js';

export const layouts = fc.record({
  shape: fc.constantFrom('long', 'periods across', 'series across', 'months down', 'years down'),
  twoHeaderRows: fc.boolean(),
  labels: fc.constantFrom('repeated', 'once', 'merged'),
  subtotals: fc.constantFrom(undefined, 'North Total', 'Total', 'All products', 'Range', 'blank'),
  totalsFirst: fc.boolean(),
  grandTotal: fc.constantFrom(undefined, 'Grand Total', 'Acme'),
  channels: fc.constantFrom(undefined, 'plain', 'Total', 'Omni'),
  timeTotal: fc.boolean(),
  title: fc.boolean(),
  units: fc.boolean(),
  footnotes: fc.boolean(),
  zero: fc.constantFrom(0, '-', ''),
  container: fc.constantFrom('csv', 'semicolons', 'xlsx', 'sheets', 'files'),
});

const sum = (values) => values.reduce((total, value) => total + value, 0);
const sumOf = (lines) => MONTHS.map((_, at) => sum(lines.map(({ values }) => values[at])));

/** `table` maps a region to a product to its values. A line is its `labels` and its `values` by month. */
function linesOf(table, { subtotals, totalsFirst, grandTotal, channels, shape }) {
  const withTotal = (lines, total) => (!total ? lines : totalsFirst ? [total, ...lines] : [...lines, total]);
  const leaves = (region) =>
    Object.entries(table[region]).map(([product, values]) => ({ labels: [region, product], values }));
  const groups = Object.keys(table).flatMap((region) => {
    const labels =
      subtotals === 'North Total' ? [`${region} Total`, ''] : [region, subtotals === 'blank' ? '' : subtotals];
    return withTotal(leaves(region), subtotals && { labels, values: sumOf(leaves(region)) });
  });
  const lines = withTotal(
    groups,
    grandTotal && { labels: [grandTotal, ''], values: sumOf(Object.keys(table).flatMap(leaves)) },
  );
  if (!channels || shape === 'series across') return lines;
  return lines.flatMap(({ labels, values }) => {
    const web = values.map((value, at) => Math.floor(value / (2 + (at % 3))));
    const shop = values.map((value, at) => value - web[at]);
    const parts = [
      { labels: [...labels, 'Web'], values: web },
      { labels: [...labels, 'Shop'], values: shop },
    ];
    return withTotal(parts, channels !== 'plain' && { labels: [...labels, channels], values });
  });
}

/** The header rows, and the body rows of `labelCount` labels and then values, for the `months` given by position. */
function gridOf(table, months, layout) {
  const { shape, twoHeaderRows, timeTotal } = layout;
  const lines = linesOf(table, layout);
  const names = ['Region', 'Product', 'Channel'].slice(0, lines[0].labels.length);
  const years = [...new Set(months.map((at) => Math.floor(at / 12)))];
  const ifTotal = (cell) => (timeTotal ? [cell] : []);
  const withSum = (values) => [...values, ...ifTotal(sum(values))];
  const once = (texts) => texts.map((text, at) => (text === texts[at - 1] ? '' : text));
  const picked = ({ values }) => months.map((at) => values[at]);
  if (shape === 'long') {
    const body = lines.flatMap(({ labels, values }) => months.map((at) => [...labels, MONTHS[at], values[at]]));
    const total = ['Grand Total', ...names.map(() => ''), sum(linesOf(table, {}).flatMap(picked))];
    return { header: [[...names, 'Date', 'Sales']], body: [...body, ...ifTotal(total)], labelCount: names.length + 1 };
  }
  if (shape === 'series across') {
    const header = twoHeaderRows
      ? [
          ['', ...once(lines.map(({ labels }) => labels[0]))],
          ['Date', ...lines.map(({ labels }) => labels[1])],
        ]
      : [['Date', ...lines.map(({ labels }) => labels.filter(Boolean).join('/'))]];
    const body = months.map((at) => [MONTHS[at], ...lines.map(({ values }) => values[at])]);
    return { header, body: [...body, ...ifTotal(['Total', ...lines.map((line) => sum(picked(line)))])], labelCount: 1 };
  }
  if (shape === 'periods across') {
    const header = twoHeaderRows
      ? [
          [...names.map(() => ''), ...once(months.map((at) => 2022 + Math.floor(at / 12))), ...ifTotal('Total')],
          [...names, ...months.map((at) => MONTH_NAMES[at % 12]), ...ifTotal('')],
        ]
      : [[...names, ...months.map((at) => HEADINGS[at]), ...ifTotal('Total')]];
    return { header, body: lines.map((line) => [...line.labels, ...withSum(picked(line))]), labelCount: names.length };
  }
  const yearNames = years.map((year) => 2022 + year);
  const [rowNames, columnNames] = shape === 'years down' ? [yearNames, MONTH_NAMES] : [MONTH_NAMES, yearNames];
  const monthAt = (row, column) => (shape === 'years down' ? 12 * years[row] + column : 12 * years[column] + row);
  const body = lines.flatMap(({ labels, values }) =>
    rowNames.map((name, row) => [
      ...labels,
      name,
      ...withSum(columnNames.map((_, column) => values[monthAt(row, column)])),
    ]),
  );
  const header = [[...names, shape === 'years down' ? 'Year' : 'Month', ...columnNames, ...ifTotal('Total')]];
  return { header, body, labelCount: names.length + 1 };
}

function sheetOf(table, months, layout) {
  const { header, body, labelCount } = gridOf(table, months, layout);
  const top = [...(layout.title ? [['Sales report'], []] : []), ...header];
  if (layout.units) top.push(header[0].map((_, column) => (column < labelCount ? '' : 'units')));
  const merged = [];
  const rows = body.map((row, at) =>
    row.map((cell, column) => {
      if (column >= labelCount) return cell === 0 ? layout.zero : cell;
      const repeats = (other) => row.slice(0, column + 1).every((label, outer) => label === other?.[outer]);
      if (layout.labels === 'repeated') return cell;
      if (repeats(body[at - 1])) return '';
      let last = at;
      while (repeats(body[last + 1])) last++;
      if (layout.labels === 'merged' && last > at && cell !== '') {
        merged.push(`${addressOf(top.length + at, column)}:${addressOf(top.length + last, column)}`);
      }
      return cell;
    }),
  );
  return {
    rows: [...top, ...rows, ...(layout.footnotes ? [[], ['Source: the ledger.'], ['Provisional']] : [])],
    merged,
  };
}

/** Writes the table under `path`, which is as `scratch` gives it. Returns the source and the settings to read it with. */
export function layOut(table, layout, path) {
  const { container, zero } = layout;
  const all = [...MONTHS.keys()];
  const spans = container === 'sheets' || container === 'files' ? [all.slice(0, 12), all.slice(12)] : [all];
  const sheets = spans.map((months, at) => ({
    name: `Part ${at}`,
    ...sheetOf(table, months, layout),
  }));
  const write = (name, content) => {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), content);
    return path(name);
  };
  const csvOf = ({ rows }) =>
    rows.map((row) => Papa.unparse([row], { delimiter: container === 'semicolons' ? ';' : ',' })).join('\n');
  const options = { ...(zero === '' && { empty: 'zero' }), ...(container === 'sheets' && { sheet: 'all' }) };
  if (container === 'xlsx' || container === 'sheets')
    return { source: write('data.xlsx', workbookOf(sheets)), options };
  const files = sheets.map((sheet, at) => write(`${container}/part-${at}.csv`, csvOf(sheet)));
  return { source: container === 'files' ? path(container) : files[0], options };
}
