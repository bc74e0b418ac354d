/**
 * The one chart of lines and bands over periods, drawn by Observable Plot. Pictures, the report and the dashboard all use
 * it, so it runs in browsers too, and imports nothing of Node.
 */
import * as Plot from '@observablehq/plot';
import type { Calendar } from '../../../core/calendar/calendar.js';
import { extentOf, tickFigure } from './figures.js';
import { DASHES, QUIET, RULE, TINT } from './palette.js';
import { timeTicks } from './periods.js';

/** A value for each period from `first` on. NaN breaks the line. */
export interface Line {
  readonly first: number;
  readonly values: Float64Array;
  readonly color: string;
  readonly isDashed?: boolean;
  /** A line heavier than the plain one also gets dots, where there is room. */
  readonly weight?: number;
}

export interface Shade {
  readonly first: number;
  readonly low: Float64Array;
  readonly high: Float64Array;
  readonly color: string;
  readonly opacity: number;
}

/** An open symbol around one value. */
export interface Marker {
  readonly period: number;
  readonly value: number;
  readonly symbol: 'circle' | 'diamond';
  readonly color: string;
}

export interface Chart {
  readonly calendar: Calendar;
  readonly lines: readonly Line[];
  readonly shades?: readonly Shade[];
  readonly markers?: readonly Marker[];
  /** The period that a reader points at. The chart then has a `.frame`, by which a page can tell where a pointer is. */
  readonly cursor?: number;
  /** The periods after it get a tint. */
  readonly origin?: number;
  readonly heading?: string;
  readonly caption?: string;
  /** Values that the vertical axis must reach. */
  readonly including?: readonly number[];
  /** Follows each figure on that axis. */
  readonly unit?: string;
}

/** Where a chart is drawn. */
export interface Canvas {
  readonly document: unknown;
  readonly width: number;
  readonly height: number;
  /** Of the axes, the grid and the periods ahead. */
  readonly colors?: { readonly quiet: string; readonly rule: string; readonly tint: string };
}

/** The little of the DOM that is read of a chart. */
export interface Drawn {
  readonly localName: string;
  readonly textContent: string;
  readonly attributes: Iterable<{ readonly name: string; readonly value: string }>;
  readonly childNodes: Iterable<Drawn>;
}

type Point = [period: number, value: number];

/** In pixels: what a period needs for its value to get a dot, and what a tick needs for its label. */
const DOT_SPACING = 14;
const TICK_SPACING = 75;
const PLAIN_WEIGHT = 1.5;

/** The elements of the chart, for an `svg` of the canvas's size. Plot's style sheet, which would leak into a page, is left out. */
export function plotChart(chart: Chart, canvas: Canvas): Drawn[] {
  const { calendar, lines, shades = [], markers = [], cursor, origin = Infinity, including = [], unit = '' } = chart;
  const { document, width, height, colors = { quiet: QUIET, rule: RULE, tint: TINT } } = canvas;
  const [from, to] = extentOf(lines.map(({ first, values }) => [first, first + values.length - 1]));
  const domain = domainOf([including, ...lines.map(({ values }) => values), ...shades.flatMap((s) => [s.low, s.high])]);
  const digits = Math.log10(Math.max(-domain[0], domain[1]) / (domain[1] - domain[0]));
  const marginLeft = 50 + 7 * Math.max(Math.ceil(digits) - 2, 0);
  const ticks = timeTicks(calendar, from, to, (width - marginLeft) / TICK_SPACING);
  const y = { ticks: Math.max(height / 55, 3), tickSize: 0 };
  const drawn: unknown = Plot.plot({
    // The DOM's types are not loaded for Node.
    document: document as never,
    width,
    height,
    marginLeft,
    marginRight: 18,
    marginTop: 10,
    marginBottom: 28,
    x: { type: 'linear', domain: [from - 0.5, to + 0.5] },
    y: { type: 'linear', domain, inset: 4 },
    marks: [
      origin < to ? Plot.rectX([0], { x1: Math.max(origin, from - 1) + 0.5, x2: to + 0.5, fill: colors.tint }) : null,
      Plot.gridY({ ticks: y.ticks, stroke: colors.rule, strokeOpacity: 1 }),
      Plot.axisY({ ...y, label: null, color: colors.quiet, tickFormat: (value: number) => tickFigure(value) + unit }),
      Plot.axisX([...ticks.keys()], {
        label: null,
        color: colors.quiet,
        tickSize: 4,
        tickFormat: (at: number) => ticks.get(at),
      }),
      domain[0] <= 0 && domain[1] >= 0 ? Plot.ruleY([0], { stroke: colors.quiet, strokeOpacity: 0.5 }) : null,
      shades.map(shadeMark),
      lines.map((line) => lineMarks(line, width, (width - marginLeft) / (to - from + 1) >= DOT_SPACING)),
      markers.map(({ period, value, symbol, color }) => Plot.dot([[period, value]], { symbol, stroke: color, r: 6 })),
      cursor === undefined ? null : cursorMarks(cursor, lines, colors.quiet),
    ],
  });
  return Array.from((drawn as Drawn).childNodes).filter(({ localName }) => localName !== 'style');
}

/** Never empty, nor so narrow that it shows rounding as movement. */
function domainOf(lists: Iterable<number>[]): [number, number] {
  const [least, most] = extentOf(lists);
  const size = Math.max(-least, most);
  if (most - least > 1e-9 * size && size > 0) return [least, most];
  return size > 0 ? [least - size / 10, most + size / 10] : [0, 1];
}

function shadeMark({ first, low, high, color, opacity }: Shade): Plot.Markish {
  // One period has no width of its own.
  const steps = low.length === 1 ? [-0.3, 0.3] : [...low.keys()];
  const [y1, y2] = [low, high].map((values) => steps.map((step) => values[Math.round(Math.abs(step))]));
  return Plot.areaY(steps, { x: steps.map((step) => first + step), y1, y2, fill: color, fillOpacity: opacity });
}

function cursorMarks(period: number, lines: readonly Line[], color: string): Plot.Markish {
  return [
    Plot.frame({ className: 'frame', stroke: 'none' }),
    Plot.ruleX([period], { stroke: color, strokeOpacity: 0.55 }),
    lines.map(({ first, values, color: fill }) =>
      Number.isFinite(values[period - first]) ? Plot.dot([[period, values[period - first]]], { r: 4, fill }) : null,
    ),
  ];
}

function lineMarks(line: Line, width: number, hasRoom: boolean): Plot.Markish {
  const { color, isDashed, weight = PLAIN_WEIGHT } = line;
  const points = thinned(line, width);
  const isKnown = (at: number): boolean => Number.isFinite(points[at]?.[1]);
  const dotted = points.filter(
    (_, at) => isKnown(at) && ((hasRoom && weight > PLAIN_WEIGHT) || !(isKnown(at - 1) || isKnown(at + 1))),
  );
  // A line that turns every few pixels would run together into a block.
  const turns = points.filter(([, value], at) => (value - points[at - 1]?.[1]) * (value - points[at + 1]?.[1]) > 0);
  const strokeWidth = turns.length > width / 4 ? weight / 2 : weight;
  return [
    Plot.line(points, { stroke: color, strokeWidth, strokeDasharray: isDashed ? DASHES : undefined }),
    dotted.length > 0 ? Plot.dot(dotted, { r: weight + 0.8, fill: color }) : null,
  ];
}

/** Each pixel's lowest and highest point, which draw the same line as all of them would. */
function thinned({ first, values }: Line, pixels: number): Point[] {
  const stride = Math.ceil(values.length / pixels);
  const points: Point[] = [];
  for (let from = 0; from < values.length; from += stride) {
    const part = values.subarray(from, from + stride);
    const places = extentOf([part]).map((value) => from + Math.max(part.indexOf(value), 0));
    for (const at of new Set(places.sort((a, b) => a - b))) points.push([first + at, values[at]]);
  }
  return points;
}
