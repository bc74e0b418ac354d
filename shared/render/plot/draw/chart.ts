/** A chart as text, for a picture or a page. */
import { parseHTML } from 'linkedom/worker';
import { plotChart, type Chart, type Drawn } from './line-chart.js';
import { markup, type Content } from './markup.js';
import { QUIET } from './palette.js';
import { stack, type Piece } from './sheet.js';
import { label } from './text.js';

const { document } = parseHTML('<html></html>') as { document: unknown };

export function drawChart(chart: Chart, width: number, height: number): Piece {
  const { heading, caption } = chart;
  const marks = plotChart(chart, { document, width, height }).map(serialize);
  return stack([
    ...(heading ? [{ height: 22, content: label(heading, 0, 18, { size: 13, bold: true, width }) }] : []),
    ...(caption ? [{ height: 16, content: label(caption, 0, 12, { color: QUIET, width }) }] : []),
    { height, content: markup`<g font-size="11" text-anchor="middle">${marks}</g>` },
  ]);
}

/** The DOM's own output is HTML, which an XML reader may refuse. */
function serialize({ localName, textContent, attributes, childNodes }: Drawn): Content {
  if (localName === '#text') return textContent;
  const rounded = (value: string): string => value.replace(/(\d\.\d{2})\d+/g, '$1');
  const pairs = Array.from(attributes, ({ name, value }) => markup` ${name}="${rounded(value)}"`);
  return markup`<${localName}${pairs}>${Array.from(childNodes, serialize)}</${localName}>`;
}
