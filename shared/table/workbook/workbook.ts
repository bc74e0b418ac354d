/**
 * The parts of an xlsx file (ECMA-376) that all its sheets share. They are read here, over libraries for zip and XML,
 * because the maintained readers on npm hide merged cells, hidden sheets, number formats and formulas.
 */
import { posix } from 'node:path';
import { detached } from '../detached.js';
import type { Zip } from '../zip.js';
import { elementsOf, isTrue, visitXml } from './xml.js';

export interface SheetEntry {
  readonly name: string;
  /** Undefined for a sheet that has no cells, such as a chart. */
  readonly path: string | undefined;
  readonly isHidden: boolean;
}

/** How a cell shows its number: as a date, as a percentage, or with at least so many digits. */
export type NumberStyle = 'date' | 'percent' | number;

export interface Workbook {
  readonly sheets: readonly SheetEntry[];
  readonly strings: readonly string[];
  readonly styles: readonly NumberStyle[];
  readonly countsFrom1904: boolean;
  /** Whether its writer left the formulas for a spreadsheet to work out. */
  readonly asksToRecalculate: boolean;
}

/** The built-in formats that are dates or times, including those of East Asia and Thailand. */
const DATE_FORMATS = /^(1[4-9]|2[0-27-9]|3[0-6]|4[5-7]|5[0-8]|7[1-9]|8[01])$/;

/** With `percents`, a cell that shows `10%` reads as that text, and not as 0.1. */
export function openWorkbook(zip: Zip, path: string, percents = false): Workbook {
  const relations = elementsOf(zip.read(`xl/_rels/${posix.basename(path)}.rels`), 'Relationship');
  const pathOf = (type: string, id?: string): string | undefined => {
    const target = relations.find(({ Type, Id }) => Type?.endsWith(`/${type}`) && (id ?? Id) === Id)?.Target;
    return target && posix.resolve('/xl', target).slice(1);
  };
  const partOf = (type: string): Uint8Array | undefined => {
    const name = pathOf(type);
    return name && zip.names.includes(name) ? zip.read(name) : undefined;
  };
  const [xml, strings, styles] = [zip.read(path), partOf('sharedStrings'), partOf('styles')];
  return {
    sheets: elementsOf(xml, 'sheet').map(({ name = '', id, state = 'visible' }) => ({
      name,
      path: pathOf('worksheet', id),
      isHidden: state !== 'visible',
    })),
    strings: strings ? sharedStrings(strings) : [],
    styles: styles ? numberStyles(styles).map((style) => (style === 'percent' && !percents ? 0 : style)) : [],
    countsFrom1904: elementsOf(xml, 'workbookPr').some(({ date1904 }) => isTrue(date1904)),
    asksToRecalculate: elementsOf(xml, 'calcPr').some(({ fullCalcOnLoad }) => isTrue(fullCalcOnLoad)),
  };
}

/** Gathers a text from its runs, without the phonetic guide that may follow them. */
export class RichText {
  #text = '';
  #beforeRun = '';

  /** To be told of each element that closes. */
  close(name: string, text: string): void {
    if (name === 't') [this.#beforeRun, this.#text] = [this.#text, this.#text + text];
    else if (name === 'rPh') this.#text = this.#beforeRun;
  }

  take(): string {
    const text = this.#text.replace(/_x([\da-f]{4})_/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
    this.#text = '';
    return detached(text.trim());
  }
}

function sharedStrings(xml: Uint8Array): string[] {
  const strings: string[] = [];
  const rich = new RichText();
  visitXml(xml, { close: (name, text) => (name === 'si' ? strings.push(rich.take()) : rich.close(name, text)) });
  return strings;
}

function numberStyles(xml: Uint8Array): NumberStyle[] {
  const codes = new Map<string | undefined, string | undefined>();
  const styles: NumberStyle[] = [];
  let areOfCells = false;
  visitXml(xml, {
    open(name, attributes) {
      if (name === 'cellXfs') areOfCells = true;
      if (name === 'numFmt') codes.set(attributes().numFmtId, attributes().formatCode);
      if (name !== 'xf' || !areOfCells) return;
      const { numFmtId: id = '0' } = attributes();
      styles.push(styleOf(id, codes.get(id)));
    },
    close: (name) => (areOfCells &&= name !== 'cellXfs'),
  });
  return styles;
}

function styleOf(id: string, code: string | undefined): NumberStyle {
  if (code === undefined) return DATE_FORMATS.test(id) ? 'date' : id === '9' || id === '10' ? 'percent' : 0;
  // Quoted and escaped text, padding, colours and currencies are no part of the pattern.
  const [pattern] = code.replace(/"[^"]*"|[\\_*].|\[[^\]]*\]|General/gi, '').split(';');
  if (pattern.includes('%')) return 'percent';
  return /^0+$/.test(pattern) ? pattern.length : /[ymdhs]/i.test(pattern) && !/[#?]/.test(pattern) ? 'date' : 0;
}
