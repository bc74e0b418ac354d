import { strToU8, zipSync } from 'fflate';

const RELATIONS = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
/** A cell's `style` is its position here. */
export const STYLES = { plain: 0, date: 1, fiveDigits: 2 };

const escaped = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
const lettersOf = (column) =>
  column < 0 ? '' : lettersOf(Math.floor(column / 26) - 1) + String.fromCharCode(65 + (column % 26));
export const addressOf = (row, column) => `${lettersOf(column)}${row + 1}`;

/** A cell is text, a number, or `{ value, type, style, formula, at }`. */
function cellXml(cell, address) {
  if (cell === '') return '';
  if (typeof cell === 'string') return `<c r="${address}" t="inlineStr"><is><t>${escaped(cell)}</t></is></c>`;
  const { value, type = 'n', style = 0, formula, at = address } = typeof cell === 'number' ? { value: cell } : cell;
  const content = (formula ? `<f>${formula}</f>` : '') + (value === undefined ? '' : `<v>${value}</v>`);
  return `<c r="${at}" t="${type}" s="${style}">${content}</c>`;
}

function sheetXml({ rows = [], merged = [], more = '' }) {
  const lines = rows.map(
    (cells, row) => `<row r="${row + 1}">${cells.map((cell, at) => cellXml(cell, addressOf(row, at))).join('')}</row>`,
  );
  const ranges = merged.map((range) => `<mergeCell ref="${range}"/>`).join('');
  return `<worksheet><sheetData>${lines.join('')}${more}</sheetData><mergeCells>${ranges}</mergeCells></worksheet>`;
}

/** The bytes of an xlsx file. A sheet is `{ name, rows, merged, more, state, kind }`, and `settings` is XML. */
export function workbookOf(sheets, settings = '') {
  const relation = (id, type, target) => `<Relationship Id="${id}" Type="${RELATIONS}/${type}" Target="${target}"/>`;
  const entries = sheets.map(
    ({ name = 'Data', state = 'visible' }, at) => `<sheet name="${name}" state="${state}" r:id="s${at}"/>`,
  );
  const relations = sheets.map(({ kind = 'worksheet' }, at) => relation(`s${at}`, kind, `sheet${at}.xml`));
  const parts = {
    'xl/workbook.xml': `<workbook xmlns:r="${RELATIONS}">${settings}<sheets>${entries.join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${relations.join('')}${relation('t', 'styles', 'styles.xml')}</Relationships>`,
    'xl/styles.xml':
      '<styleSheet><numFmts><numFmt numFmtId="164" formatCode="00000"/></numFmts>' +
      '<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/></cellXfs></styleSheet>',
    ...Object.fromEntries(sheets.map((sheet, at) => [`xl/sheet${at}.xml`, sheetXml(sheet)])),
  };
  return zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)])));
}
