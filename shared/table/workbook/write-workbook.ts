/**
 * Writes xlsx a few rows at a time, over a library for zip. The maintained writers on npm build a whole workbook in
 * memory and in one go, which would stall a gateway for as long as a large download takes.
 */
import { Zip, ZipDeflate } from 'fflate';
import { quote, TreecastError } from '../../core/errors.js';
import { STYLES_XML } from './cell-styles.js';
import { escaped, sheetXml, SPREADSHEET, type SheetToWrite } from './write-sheet.js';

const MOST_ROWS = 1_048_576;
const MOST_COLUMNS = 16_384;
/** A plain zip file holds 4 GB in one part. */
const MOST_CELLS = 50_000_000;
const MOST_NAME_CHARACTERS = 31;
const PIECE_CHARACTERS = 2 ** 18;

const PROLOGUE = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const RELATIONSHIPS = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';

/** Throws LIMIT at once, before any piece is made, for what Excel could not open. */
export function workbookPieces(sheets: readonly SheetToWrite[]): Iterable<Uint8Array> {
  sheets.forEach(checkSize);
  return zipped([
    ...packageParts(sheets),
    ['xl/styles.xml', [STYLES_XML]],
    ...sheets.map((sheet, at): Part => [`xl/worksheets/sheet${at + 1}.xml`, sheetXml(sheet)]),
  ]);
}

function checkSize({ name, rowCount, columns }: SheetToWrite): void {
  const sizes = [
    [rowCount + 1, MOST_ROWS, 'rows, and Excel holds'],
    [columns.length, MOST_COLUMNS, 'columns, and Excel holds'],
    [rowCount * columns.length, MOST_CELLS, 'cells, and the most is'],
  ] as const;
  for (const [size, most, words] of sizes) {
    if (size <= most) continue;
    const problem = `The sheet ${quote(name)} would have ${size.toLocaleString('en')} ${words} ${most.toLocaleString('en')}`;
    throw new TreecastError('LIMIT', `${problem}. Write a part of it, or use CSV or Parquet.`);
  }
}

type Part = readonly [path: string, xml: Iterable<string>];

function packageParts(sheets: readonly SheetToWrite[]): Part[] {
  const ofPackage = (kind: string): string => `xmlns="http://schemas.openxmlformats.org/package/2006/${kind}"`;
  const relationships = (targets: readonly (readonly [type: string, path: string])[]): string[] => [
    `<Relationships ${ofPackage('relationships')}>`,
    ...targets.map(
      ([type, path], at) => `<Relationship Id="r${at}" Type="${RELATIONSHIPS}/${type}" Target="${path}"/>`,
    ),
    '</Relationships>',
  ];
  const contents = [
    ...sheets.map((_, at) => ['worksheet', `worksheets/sheet${at + 1}.xml`] as const),
    ['styles', 'styles.xml'] as const,
  ];
  const types = [
    `<Types ${ofPackage('content-types')}>`,
    '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>',
    '<Default Extension="xml" ContentType="application/xml"/>',
    ...[['sheet.main', 'workbook.xml'], ...contents].map(
      ([type, path]) =>
        `<Override PartName="/xl/${path}" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${type}+xml"/>`,
    ),
    '</Types>',
  ];
  const workbook = [
    `<workbook xmlns="${SPREADSHEET}" xmlns:r="${RELATIONSHIPS}"><bookViews><workbookView/></bookViews><sheets>`,
    ...sheetNames(sheets).map(
      (name, at) =>
        `<sheet name="${escaped(name)}" sheetId="${at + 1}"${sheets[at].isHidden ? ' state="hidden"' : ''} r:id="r${at}"/>`,
    ),
    '</sheets></workbook>',
  ];
  return [
    ['[Content_Types].xml', types],
    ['_rels/.rels', relationships([['officeDocument', 'xl/workbook.xml']])],
    ['xl/workbook.xml', workbook],
    ['xl/_rels/workbook.xml.rels', relationships(contents)],
  ];
}

/** Names that Excel allows. Of two that are alike, the later sheet keeps its own. */
function sheetNames(sheets: readonly SheetToWrite[]): string[] {
  // Excel keeps this name for itself.
  const taken = new Set(['history']);
  const names = sheets.toReversed().map(({ name }) => {
    const plain = name.replace(/\//g, ', ').replace(/[\\?*:[\]'\p{Cc}]/gu, ' ');
    for (let copy = 1; ; copy++) {
      const suffix = copy > 1 ? ` (${copy})` : '';
      const cut = plain.slice(0, MOST_NAME_CHARACTERS - suffix.length).replace(/\p{Cs}/gu, '');
      const free = (cut.trim() || 'Sheet') + suffix;
      if (taken.has(free.toLowerCase())) continue;
      taken.add(free.toLowerCase());
      return free;
    }
  });
  return names.reverse();
}

function* zipped(parts: readonly Part[]): Generator<Uint8Array> {
  const ready: Uint8Array[] = [];
  const zip = new Zip((error, bytes) => {
    if (error) throw error;
    ready.push(bytes);
  });
  for (const [path, xml] of parts) {
    const file = new ZipDeflate(path, { level: 2 });
    zip.add(file);
    let text = PROLOGUE;
    for (const more of xml) {
      text += more;
      if (text.length < PIECE_CHARACTERS) continue;
      file.push(Buffer.from(text));
      text = '';
      yield* ready.splice(0);
    }
    file.push(Buffer.from(text), true);
  }
  zip.end();
  yield* ready;
}
