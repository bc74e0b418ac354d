/** Nodes at their coordinates: a circle's area is its forecast, and its colour the change from before. */
import { changeOf } from '../scene.js';
import { counted, extentOf, figure, signedPercent } from './figures.js';
import { markup, type Content } from './markup.js';
import { ACCENT, CONTRAST, QUIET, RULE, TINT } from './palette.js';
import { fitProjection, nearTo, type Position, type Projection } from './projection.js';
import { stack, type Piece, type Sheet } from './sheet.js';
import { label, shorten, widthOf } from './text.js';

export interface Site {
  readonly name: string;
  readonly position: Position;
  /** The mean forecast, and the mean actual that it is compared with. NaN where there is none. */
  readonly forecast: number;
  readonly before: number;
}

/** A ring of a polygon, or a line. */
export interface Stroke {
  readonly positions: readonly Position[];
  readonly isClosed: boolean;
}

interface Circle extends Omit<Site, 'position'> {
  readonly x: number;
  readonly y: number;
}

const MOST_CIRCLES = 1500;
const MOST_NAMES = 40;
const CELL = 18;
const CHANGES = [
  { upTo: -10, name: 'Down over 10%', color: CONTRAST },
  { upTo: -2, name: 'Down 2 to 10%', color: '#e9b27c' },
  { upTo: 2, name: 'Within 2%', color: '#b9c2c7' },
  { upTo: 10, name: 'Up 2 to 10%', color: '#6db9bd' },
  { upTo: Infinity, name: 'Up over 10%', color: ACCENT },
];
const UNCOMPARED = { name: 'Nothing to compare with', color: '#fff' };

export function mapSheet(
  sites: readonly Site[],
  outline: readonly Stroke[],
  words: Pick<Sheet, 'title' | 'subtitle'>,
): Sheet {
  const isCompared = sites.some((site) => !Number.isNaN(changeOf(site.forecast, site.before)));
  const isMerged = sites.length > MOST_CIRCLES;
  const notes = [
    isMerged &&
      `The ${counted(sites.length, 'node')} are too many to draw, so each circle is the sum of those near it.`,
    isCompared &&
      sites.some((site) => Number.isNaN(changeOf(site.forecast, site.before))) &&
      'A white circle has nothing to compare with.',
    sites.some(({ forecast }) => forecast < 0) && 'A negative forecast is drawn by its size.',
  ];
  return {
    ...words,
    legend: isCompared ? CHANGES.map(({ name, color }) => ({ name, color, shape: 'dot' })) : [],
    notes: notes.filter((note) => note !== false),
    body(width) {
      const positions = sites.map(({ position }) => position);
      const view = fitProjection(
        positions,
        outline.flatMap((stroke) => stroke.positions),
        width,
      );
      const placed = sites.map(({ position, ...site }) => ({
        ...site,
        x: view.x(view.near(position[0])),
        y: view.y(position[1]),
      }));
      const circles = (isMerged ? merged(placed) : placed).sort((a, b) => sizeOf(b) - sizeOf(a));
      const largest = sizeOf(circles[0]);
      const reach = Math.min(Math.max((0.3 * width) / Math.sqrt(circles.length), CELL / 2), 30);
      const radiusOf = (size: number): number => (largest > 0 ? Math.max(reach * Math.sqrt(size / largest), 1.5) : 4);
      const content = [
        markup`<svg width="${width}" height="${view.height}">`,
        outline.length > 0 ? outlineOf(outline, view) : graticule(view),
        circles.map((circle) => circleOf(circle, radiusOf(sizeOf(circle)), isCompared)),
        !isMerged && names(circles, radiusOf, width),
        markup`</svg><rect width="${width}" height="${view.height}" fill="none" stroke="${RULE}"/>`,
      ];
      return stack([{ height: view.height + 6, content }, ...(largest > 0 ? [sizeKey(largest, radiusOf)] : [])]);
    },
  };
}

const sizeOf = ({ forecast }: Circle): number => Math.abs(forecast) || 0;

function merged(circles: readonly Circle[]): Circle[] {
  const cells = new Map<string, Circle[]>();
  for (const circle of circles) {
    const key = `${Math.floor(circle.x / CELL)} ${Math.floor(circle.y / CELL)}`;
    if (!cells.get(key)?.push(circle)) cells.set(key, [circle]);
  }
  return Array.from(cells.values(), (near) => {
    const sum = (field: keyof Omit<Circle, 'name'>): number =>
      near.reduce((total, circle) => total + (circle[field] || 0), 0);
    const name = near.length > 1 ? counted(near.length, 'node') : near[0].name;
    const forecast = near.some((circle) => !Number.isNaN(circle.forecast)) ? sum('forecast') : NaN;
    return { name, x: sum('x') / near.length, y: sum('y') / near.length, forecast, before: sum('before') };
  });
}

function circleOf(circle: Circle, radius: number, isCompared: boolean): Content {
  const change = changeOf(circle.forecast, circle.before);
  const color = isCompared ? (CHANGES.find(({ upTo }) => change <= upTo) ?? UNCOMPARED).color : ACCENT;
  const facts = [
    !Number.isNaN(circle.forecast) && `: ${figure(circle.forecast)}`,
    !Number.isNaN(change) && ` (${signedPercent(change)})`,
  ];
  return markup`<circle cx="${circle.x}" cy="${circle.y}" r="${radius}" fill="${color}" fill-opacity="0.85" stroke="${QUIET}" stroke-width="0.5"><title>${shorten(circle.name, 60, 1)}${facts}</title></circle>\n`;
}

/** The largest circles are named first, on whichever side is clear of circles and names. */
function names(circles: readonly Circle[], radiusOf: (size: number) => number, width: number): Content {
  const largest = circles.slice(0, MOST_NAMES);
  const taken = circles.map((circle) => {
    const radius = radiusOf(sizeOf(circle));
    return { left: circle.x - radius, right: circle.x + radius, y: circle.y, half: 0.7 * radius };
  });
  const labels = largest.map(({ name, y }, at) => {
    const text = shorten(name, 170, 11);
    const length = widthOf(text, 11);
    const left = [taken[at].right + 3, taken[at].left - 3 - length].find(
      (x) =>
        x > 0 &&
        x + length < width &&
        taken.every((box) => box.right < x || box.left > x + length || Math.abs(box.y - y) > box.half + 6),
    );
    if (left === undefined) return undefined;
    taken.push({ left, right: left + length, y, half: 6 });
    const isBefore = left < taken[at].left;
    return label(text, isBefore ? left + length : left, y + 4, { size: 11, anchor: isBefore ? 'end' : undefined });
  });
  return markup`<g stroke="#fff" stroke-width="2.5" stroke-linejoin="round" paint-order="stroke">${labels}</g>`;
}

function sizeKey(largest: number, radiusOf: (size: number) => number): Piece {
  const round = +largest.toPrecision(1);
  const middle = radiusOf(round) + 2;
  let x = 0;
  const content = [round, round / 5, round / 20].map((size) => {
    const [radius, text, left] = [radiusOf(size), figure(size), x];
    x += 2 * radius + widthOf(text, 12) + 22;
    const circle = markup`<circle cx="${left + radius}" cy="${middle}" r="${radius}" fill="none" stroke="${QUIET}"/>`;
    return [circle, label(text, left + 2 * radius + 5, middle + 4, { color: QUIET })];
  });
  return { height: 2 * middle + 2, content };
}

/** Points are snapped to pixels, and those far outside to the frame, so a detailed outline makes no large file. */
function outlineOf(strokes: readonly Stroke[], view: Projection): Content {
  const snap = (value: number, most: number): number => Math.round(Math.min(Math.max(value, -50), most + 50));
  const pathOf = ({ positions, isClosed }: Stroke): string => {
    const [west, east] = extentOf([positions.map(([longitude]) => longitude)]);
    let previous = view.near((west + east) / 2) + positions[0][0] - (west + east) / 2;
    const points = positions.map(([longitude, latitude]) => {
      // A ring that runs along a pole jumps a whole turn there, and is meant to.
      previous = east - west >= 360 ? longitude : nearTo(previous, longitude);
      return `${snap(view.x(previous), view.width)} ${snap(view.y(latitude), view.height)}`;
    });
    const distinct = points.filter((point, at) => point !== points[at - 1]);
    return distinct.length < (isClosed ? 4 : 2) ? '' : `M${distinct.join(' ')}${isClosed ? 'Z' : ''}`;
  };
  return [true, false].map((isClosed) => {
    const path = strokes.flatMap((stroke) => (stroke.isClosed === isClosed ? pathOf(stroke) : [])).join('');
    return markup`<path d="${path}" fill="${isClosed ? TINT : 'none'}" fill-rule="evenodd" stroke="#b9c2c7" stroke-linejoin="round"/>`;
  });
}

function graticule(view: Projection): Content {
  const span = view.longitudes[1] - view.longitudes[0];
  const step = [0.002, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 30].find((size) => size * 9 > span) ?? 60;
  const within = ([low, high]: readonly [number, number]): number[] =>
    Array.from(
      { length: Math.floor(high / step) - Math.floor(low / step) },
      (_, at) => (Math.floor(low / step) + 1 + at) * step,
    );
  const degrees = (value: number, sides: string): string =>
    `${+Math.abs(value).toFixed(3)}°${sides[Math.sign(value) + 1].trim()}`;
  const style = { size: 10, color: QUIET };
  return [
    within(view.longitudes).map((at) => [
      markup`<path d="M${view.x(at)},0V${view.height}" stroke="${RULE}"/>`,
      label(degrees(nearTo(0, at), 'W E'), view.x(at) + 3, view.height - 4, style),
    ]),
    within(view.latitudes)
      .filter((at) => Math.abs(at) <= 90)
      .map((at) => [
        markup`<path d="M0,${view.y(at)}H${view.width}" stroke="${RULE}"/>`,
        label(degrees(at, 'S N'), 3, view.y(at) - 3, style),
      ]),
  ];
}
