/** What was forecast, by which models, and what was assumed on the way. */
import { tally } from '../../../engine/run.js';
import type { ForecastSummary } from '../../../engine/summary.js';
import { counted, percent } from '../../plot/draw/figures.js';
import { markup, type Content } from '../../plot/draw/markup.js';
import { periodName, periodNoun } from '../../plot/draw/periods.js';
import { nodesByLevel } from '../../plot/nodes.js';
import type { ReportContent } from '../content.js';
import { brief, joined, paragraph, tableOf } from './parts.js';

const MOST_LISTED = 8;

export function methodSection({ scene, summary, files, notes }: ReportContent): Content {
  const { nodes, calendar, forecasts } = scene;
  const families = tally((forecasts.models ?? []).map((label) => label.split('(')[0]));
  const adjustments = new Map(summary?.diagnostics.adjustment.map(({ level, percent }) => [level, percent ?? NaN]));
  const levels = nodesByLevel(nodes)
    .map(({ length }, at) => ({ level: nodes.levels[at], length }))
    .filter(({ length }) => length > 0);
  const isReconciled = summary !== undefined && summary.diagnostics.method !== 'none' && levels.length > 1;
  const coverage = forecasts.curves[0].bands.at(0)?.coverage;
  const remarks = [...(summary ? dataRemarks(summary) : []), ...notes];
  return [
    paragraph([
      files.length > 0 && `Made by Treecast from ${joined(files.map(brief))}.`,
      summary &&
        `The forecasts rest on the data up to ${periodName(calendar, forecasts.first - 1)}, by ${periodNoun(calendar)}.`,
      Object.keys(families).length > 0 && `Each series was forecast by itself, with ${listed(families)}.`,
      Object.hasOwn(families, 'auto') && 'Under auto, models are picked and combined to suit the series.',
      coverage !== undefined &&
        `If the future is like the past, ${coverage} of 100 actuals should fall inside the ${coverage}% interval.`,
    ]),
    paragraph([
      isReconciled &&
        `Forecasts made one by one do not add up, so they were then reconciled, by the method ${summary.diagnostics.method}: ` +
          'each was moved until every series equals the sum of those below it. Intervals do not add up, as errors partly cancel.',
      forecasts.unadjusted && 'Adjustments were made last. The charts and the look-up show the forecast before them.',
      summary?.diagnostics.method === 'none' &&
        levels.length > 1 &&
        'The forecasts were not reconciled, so the levels need not add up.',
    ]),
    levels.length > 1 &&
      tableOf(levels, [
        { heading: 'Level', cell: ({ level }) => brief(level) },
        { heading: 'Series', cell: ({ length }) => length.toLocaleString('en-US') },
        isReconciled && {
          heading: 'Moved by reconciling',
          cell: ({ level }) => percent(adjustments.get(level) ?? NaN),
        },
      ]),
    remarks.length > 0 && markup`<h3>Notes</h3><ul>${remarks.map((remark) => markup`<li>${remark}</li>`)}</ul>\n`,
  ];
}

function listed(counts: Readonly<Record<string, number>>): string {
  const all = Object.entries(counts).map(([name, count]) => `${brief(name)} (${counted(count, 'series', 'series')})`);
  return joined(all.length > MOST_LISTED ? [...all.slice(0, MOST_LISTED), 'others'] : all);
}

function dataRemarks({ filled, duplicates, fallbacks }: ForecastSummary): string[] {
  const remarks = [
    filled.missing > 0 &&
      `Filled in ${counted(filled.missing, 'period')} for which a series had no row. The charts show them as filled.`,
    filled.unknown > 0 && `Interpolated ${counted(filled.unknown, 'empty value')}.`,
    duplicates > 0 && `${counted(duplicates, 'row')} shared a series and a period with another.`,
    Object.keys(fallbacks).length > 0 && `Some series got a simple model instead. The reasons: ${listed(fallbacks)}.`,
  ];
  return remarks.filter((remark) => remark !== false);
}
