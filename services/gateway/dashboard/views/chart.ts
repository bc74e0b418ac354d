/** The chart of the plots and the report, in the page's colours. */
import { plotChart, type Chart } from '../../../../shared/render/plot/draw/line-chart.js';
import { h, type Attributes, type Child } from '../dom.js';

/** They are set in the style sheet, so that they follow the light or dark setting. */
export const colorOf = (name: string): string => `var(--${name})`;

const COLORS = { quiet: colorOf('quiet'), rule: colorOf('rule'), tint: colorOf('page') };

/** The width of a chart in a card of a column this wide. */
export const chartWidth = (columnWidth: number): number => Math.max(columnWidth - 40, 240);

export function chartSvg(chart: Chart, width: number, height: number, attributes: Attributes): Element {
  const marks = plotChart(chart, { document, width, height, colors: COLORS }) as unknown as Node[];
  return h('svg', { class: 'chart', viewBox: `0 0 ${width} ${height}`, ...attributes }, marks);
}

/** An entry of a legend. The style sheet draws the sample for its `kind`. */
export const legendEntry = (kind: string, name: Child, value?: Child): Element =>
  h('div', { class: kind }, h('dt', {}, name), h('dd', {}, value));
