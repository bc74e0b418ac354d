/** What the sections are built from. */
import { markup, type Content, type Markup } from '../../plot/draw/markup.js';
import { shorten } from '../../plot/draw/text.js';

const MOST_EMS = 60;
const MINOR = markup` class="minor"`;

/** A user's name for something, at a length that a page can hold. */
export const brief = (text: string): string => shorten(text, MOST_EMS, 1);

export interface TableColumn<Item> {
  readonly heading: string;
  /** Left out on a phone. */
  readonly isMinor?: boolean;
  readonly cell: (item: Item) => Content;
}

/** The first column names each row, and the others hold figures. A wide table scrolls by itself. */
export function tableOf<Item>(
  items: readonly Item[],
  given: readonly (TableColumn<Item> | false | undefined)[],
): Markup {
  const columns = given.filter((column) => typeof column === 'object');
  const [naming, ...others] = columns;
  const rows = items.map(
    (item) =>
      markup`<tr><th scope="row">${naming.cell(item)}</th>${others.map(({ cell, isMinor }) => markup`<td${isMinor && MINOR}>${cell(item)}</td>`)}</tr>\n`,
  );
  const headings = columns.map(({ heading, isMinor }) => markup`<th scope="col"${isMinor && MINOR}>${heading}</th>`);
  return markup`<div class="table" tabindex="0"><table><thead><tr>${headings}</tr></thead><tbody>\n${rows}</tbody></table></div>\n`;
}

/** A paragraph of those sentences that apply. */
export function paragraph(sentences: readonly (string | false | undefined)[], style = ''): Content {
  const text = sentences.filter(Boolean).join(' ');
  return text !== '' && markup`<p class="${style}">${text}</p>\n`;
}

/** `a, b and c`. */
export const joined = (items: readonly string[]): string => new Intl.ListFormat('en-GB').format(items);
