/** What every picture shares: a background, a title, a legend and notes around its body. */
import { markup, type Content, type Markup } from './markup.js';
import { DASHES, QUIET } from './palette.js';
import { label, shorten, widthOf, wrap } from './text.js';

/** Drawn from (0, 0), to a width that it was given. */
export interface Piece {
  readonly height: number;
  readonly content: Content;
}

export interface LegendEntry {
  readonly name: string;
  readonly color: string;
  readonly shape: 'line' | 'dashes' | 'block' | 'dot';
  readonly opacity?: number;
}

/** A picture before it has a size. */
export interface Sheet {
  readonly title: string;
  readonly subtitle: string;
  readonly legend?: readonly LegendEntry[];
  /** Whole sentences on what was merged or left out. */
  readonly notes?: readonly string[];
  readonly xLabel?: string | undefined;
  readonly yLabel?: string | undefined;
  readonly body: (width: number) => Piece;
}

const MARGIN = 16;
const GUTTER = 20;
const LINE = 17;

export function svgOf(sheet: Sheet, width: number): Markup {
  const { title, subtitle, legend = [], notes = [] } = sheet;
  const inner = width - 2 * MARGIN;
  const { height, content } = stack([
    { height: 22, content: label(title, 0, 15, { size: 17, bold: true, width: inner }) },
    paragraph(subtitle, inner),
    legendOf(legend, inner),
    labelledBody(sheet, inner),
    ...notes.map((note) => paragraph(note, inner)),
  ]);
  const full = Math.ceil(height + 2 * MARGIN);
  return markup`<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${full}" viewBox="0 0 ${width} ${full}" role="img" font-family="Helvetica, Arial, sans-serif">
<title>${shorten(title, 200, 1)}</title><desc>${subtitle}</desc>
<rect width="${width}" height="${full}" fill="#fff"/>
${moved(content, MARGIN, MARGIN)}
</svg>`;
}

function labelledBody({ body, xLabel, yLabel }: Sheet, width: number): Piece {
  const left = yLabel === undefined ? 0 : LINE;
  const { height, content } = body(width - left);
  if (xLabel === undefined && yLabel === undefined) return { height, content };
  const centered = (text: string, room: number): Content => label(text, 0, 12, { anchor: 'middle', width: room });
  const turned =
    yLabel && markup`<g transform="translate(0,${height / 2}) rotate(-90)">${centered(yLabel, height)}</g>`;
  const below = xLabel && moved(centered(xLabel, width - left), (width + left) / 2, height);
  return { height: height + (xLabel ? LINE + 4 : 0), content: [turned, moved(content, left, 0), below] };
}

const moved = (content: Content, x: number, y: number): Markup =>
  markup`<g transform="translate(${x},${y})">${content}</g>\n`;

export function stack(pieces: readonly Piece[]): Piece {
  let height = 0;
  const content = pieces.map((piece) => moved(piece.content, 0, (height += piece.height) - piece.height));
  return { height, content };
}

/** Panels of equal width, in rows of `columns`. */
export function grid(panels: readonly Sheet['body'][], columns: number, width: number): Piece {
  const each = (width - GUTTER * (columns - 1)) / columns;
  const rows = Array.from({ length: Math.ceil(panels.length / columns) }, (_, row): Piece => {
    const pieces = panels.slice(row * columns, (row + 1) * columns).map((panel) => panel(each));
    return {
      height: Math.max(...pieces.map(({ height }) => height)),
      content: pieces.map(({ content }, at) => moved(content, at * (each + GUTTER), 0)),
    };
  });
  return stack(rows);
}

function paragraph(text: string, width: number): Piece {
  const lines = wrap(text, width, 12);
  const content = lines.map((line, at) => label(line, 0, 14 + at * LINE, { color: QUIET }));
  return { height: lines.length * LINE + 2, content };
}

function legendOf(entries: readonly LegendEntry[], width: number): Piece {
  let [x, y] = [0, 16];
  const content = entries.map((entry) => {
    const name = shorten(entry.name, Math.min(width - 30, 280), 12);
    const taken = 26 + widthOf(name, 12);
    if (x > 0 && x + taken > width) [x, y] = [0, y + LINE];
    x += taken + 14;
    return moved([swatchOf(entry), label(name, 26, 4)], x - taken - 14, y);
  });
  return { height: entries.length > 0 ? y + 14 : 8, content };
}

function swatchOf({ color, shape, opacity = 1 }: LegendEntry): Markup {
  if (shape === 'block') return markup`<rect y="-6" width="20" height="12" fill="${color}" opacity="${opacity}"/>`;
  if (shape === 'dot') return markup`<circle cx="14" r="6" fill="${color}" opacity="${opacity}"/>`;
  return markup`<path d="M0,0h20" stroke="${color}" stroke-width="2" stroke-dasharray="${shape === 'dashes' ? DASHES : 'none'}"/>`;
}
