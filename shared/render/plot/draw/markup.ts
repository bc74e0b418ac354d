/** SVG and HTML, built so that text cannot become markup by an oversight: whatever is not `Markup` is escaped. */

export class Markup {
  readonly source: string;

  /** `source` is taken as it is, so it must never hold users' text. */
  constructor(source: string) {
    this.source = source;
  }
}

export type Content = Markup | string | number | false | undefined | readonly Content[];

/** What XML forbids, and the marks that would turn the direction of the text around them. */
const UNSHOWABLE = /[\p{Cc}\p{Cs}\uFFFE\uFFFF\u202A-\u202E\u2066-\u2069]/gu;

export const showable = (text: string): string => text.replace(/[\t\r\n]/g, ' ').replace(UNSHOWABLE, '\uFFFD');

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (typeof content === 'string') return showable(content).replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
  if (typeof content === 'number') return String(+content.toFixed(2));
  return content ? content.map(sourceOf).join('') : '';
}

/** Numbers are coordinates, and are rounded. `false` and `undefined` leave nothing. */
export function markup(parts: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(parts.map((part, at) => part + sourceOf(contents[at])).join(''));
}
