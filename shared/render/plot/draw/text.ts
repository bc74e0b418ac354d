/**
 * Fits text into a picture. No font is at hand to measure with, so widths are estimates for the widest one that a viewer
 * is likely to use: DejaVu Sans, which Linux falls back on when it has nothing like Helvetica.
 */
import { markup, type Markup } from './markup.js';
import { INK } from './palette.js';

/** Nothing is wide enough for more, and a cell may hold megabytes. */
const MOST_LETTERS = 300;
const BOLD_WIDENS = 1.15;

function emsOf(letter: string): number {
  if (letter >= '\u2E80' || /[MWm@%…]/.test(letter)) return 1;
  if (/[ ,./:;'ijlIJ|]/.test(letter)) return 0.33;
  if (/[-ftr()]/.test(letter)) return 0.4;
  if (/[w#+<=>^~]/.test(letter)) return 0.84;
  return /[\p{Lu}&]/u.test(letter) ? 0.78 : 0.64;
}

export function widthOf(text: string, size: number): number {
  let ems = 0;
  for (const letter of text) ems += emsOf(letter);
  return ems * size;
}

/** Cuts from the middle, as ids tend to differ at their ends. */
export function shorten(text: string, width: number, size: number): string {
  if (text.length <= MOST_LETTERS && widthOf(text, size) <= width) return text;
  const [head, tail] = [[...text.slice(0, MOST_LETTERS)], [...text.slice(-MOST_LETTERS)].reverse()];
  let [start, end] = ['', ''];
  for (let at = 0, room = width / size - 1; at < head.length / 2; at++) {
    if ((room -= emsOf(tail[at])) < 0) break;
    end = tail[at] + end;
    if ((room -= emsOf(head[at])) < 0) break;
    start += head[at];
  }
  return `${start}…${end}`;
}

export function wrap(text: string, width: number, size: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(' ').filter(Boolean)) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && widthOf(longer, size) <= width) lines[lines.length - 1] = longer;
    else lines.push(shorten(word, width, size));
  }
  return lines;
}

export interface TextStyle {
  readonly size?: number;
  readonly color?: string;
  readonly bold?: boolean;
  readonly anchor?: 'middle' | 'end';
  /** The text is shortened to this. */
  readonly width?: number;
}

export function label(text: string, x: number, y: number, style: TextStyle = {}): Markup {
  const { size = 12, color = INK, bold, anchor, width = Infinity } = style;
  const extras = [bold && markup` font-weight="bold"`, anchor && markup` text-anchor="${anchor}"`];
  const shown = shorten(text, bold ? width / BOLD_WIDENS : width, size);
  return markup`<text x="${x}" y="${y}" font-size="${size}" fill="${color}"${extras}>${shown}</text>`;
}
