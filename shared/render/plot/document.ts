/** What `plot` and `report` return. */
import { writeFile } from 'node:fs/promises';
import { extname } from 'node:path';
import { messageOf, TreecastError } from '../../core/errors.js';

/** A device such as /dev/stdout has no extension. */
const ENDINGS = { svg: ['.svg', ''], html: ['.html', '.htm', ''] };

type Format = keyof typeof ENDINGS;

/** Throws BAD_SETTING if a document of this format could not be written to `path`. Call it before long work. */
export async function checkPath(path: string, format: Format): Promise<void> {
  if (!ENDINGS[format].includes(extname(path).toLowerCase())) {
    throw new TreecastError(
      'BAD_SETTING',
      `Cannot write ${path}: the result is ${format.toUpperCase()}. End the name in .${format}.`,
    );
  }
  // With a format stated, only the place is checked.
  (await import('../../table/write-table.js')).checkOutput(path, { format: 'csv' });
}

abstract class Document {
  /** Whole sentences about what was assumed or left out. */
  readonly notes: readonly string[];
  readonly #text: string;
  readonly #format: Format;

  constructor(text: string, format: Format, notes: readonly string[]) {
    this.#text = text;
    this.#format = format;
    this.notes = notes;
  }

  async write(path: string): Promise<void> {
    await checkPath(path, this.#format);
    await writeFile(path, this.#text).catch((cause: unknown) => {
      throw new TreecastError('STORAGE', `Cannot write ${path}: ${messageOf(cause)}.`, { cause });
    });
  }

  toString(): string {
    return this.#text;
  }
}

export class Picture extends Document {
  constructor(svg: string, notes: readonly string[]) {
    super(svg, 'svg', notes);
  }

  /** A whole SVG file, which may also be put into a page as it is. */
  get svg(): string {
    return this.toString();
  }
}

export class Report extends Document {
  constructor(html: string, notes: readonly string[]) {
    super(html, 'html', notes);
  }

  /** A whole page, which needs no other file. */
  get html(): string {
    return this.toString();
  }
}
